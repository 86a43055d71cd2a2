// The `match` argument: a JSON object that names columns, and the values or operators that they
// must meet.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pg/tables/cursor.hpp"
#include "pg/tables/spatial_table.hpp"

namespace nvdd::pg {

struct Filter {
  std::string sql;  // " AND ..." for each condition
  Parameters parameters;
  std::vector<int> columns;  // those that it reads
};

Filter filter_of(const SpatialTable& places, std::optional<Datum> match);

}  // namespace nvdd::pg
