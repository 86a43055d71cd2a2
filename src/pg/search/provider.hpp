// Everything that is asked of the holder of the places. The user's position never enters this
// class, so it cannot enter a statement.
#pragma once

#include <optional>
#include <string>

#include "core/earth/circle.hpp"
#include "pg/search/places.hpp"
#include "pg/search/query.hpp"
#include "pg/spatial.hpp"

namespace nvdd::pg {

// Each row has the columns of the table. At `place_index` is its place in the asker's system.
struct Candidates {
  Rows rows;
  int place_index;
};

class Provider {
 public:
  // `system` is the one in which regions are given and distances are meant. It may be
  // longitude/latitude geometry only if the column is just that. `search` is as for Query.
  Provider(Places places, const System& system, std::optional<Datum> match,
           FunctionCallInfo search);

  // The rows that meet the space.
  Candidates meeting(const PolygonValue& space) const;
  // Those and, from a local table, the others in its bounding box: cheaper, if they are to be
  // refined anyway.
  Candidates around(const PolygonValue& space) const;
  // The rows that meet the disk.
  Candidates within(const Circle& disk) const;
  // k rows that have a place, or all if there are fewer: those that the index finds nearest.
  Candidates some_near(Point centre, int k) const;

 private:
  bool converts() const { return !places_.system.same_as(system_); }
  std::string converted_column() const;
  std::string index_window(Query& query, const std::optional<Circle>& bound) const;
  Candidates fetch(Query& query, const std::string& condition,
                   const std::string& ending = "") const;
  Candidates fetch_exactly(Query& query, const std::string& exact,
                           const std::optional<Circle>& bound) const;

  Places places_;
  System system_;
  std::optional<Datum> match_;
  FunctionCallInfo search_;
};

}  // namespace nvdd::pg
