// The `match` argument: a JSON object that names columns, and the values or operators that they
// must meet.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pg/search/places.hpp"
#include "pg/search/query.hpp"

namespace nvdd::pg {

struct Filter {
  std::string sql;  // " AND ..." for each condition
  Parameters parameters;
  std::vector<int> columns;  // those that it reads
};

Filter filter_of(const Places& places, std::optional<Datum> match);

}  // namespace nvdd::pg
