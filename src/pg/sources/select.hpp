// One SELECT on a table of places, with the caller's columns and `match`.
#pragma once

#include <string>
#include <vector>

#include "pg/match/filter.hpp"

namespace nvdd::pg {

// Which rows and columns of which relation are searched.
struct PlaceQuery {
  SpatialTable places;
  std::vector<bool> is_fetched;  // for each column, whether to fetch it
  Filter filter;
};

// Each string is SQL, and empty if unused.
struct Select {
  explicit Select(const PlaceQuery& from) : place_query(from) {}

  Cursor open() const;

  const PlaceQuery& place_query;
  Parameters parameters = place_query.filter.parameters;
  std::string filter = place_query.filter.sql;
  std::string late_filter = place_query.filter.late_sql;
  std::string condition;
  std::string order_by;
  std::string limit;
  std::string extra_column;
  bool may_stop_early = false;
};

}  // namespace nvdd::pg
