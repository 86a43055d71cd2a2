// Turns the `match` argument into SQL conditions.
//
// `match` is a JSON object such as {"category": ["atm", "bank"], "rating": {">=": 4}}. Its values
// reach the statement only as parameters, and its keys only as the names of existing columns.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pg/relations/spatial_table.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

struct Filter {
  std::string sql;  // " AND ..." for each condition
  Parameters parameters;
  std::vector<int> columns;  // the indexes of the columns that the conditions read
};

Filter filter_of(const SpatialTable& places, std::optional<Datum> match);

// The keys of `match`, whether or not they are columns. Throws unless it is an object.
std::vector<std::string> columns_named_by(Datum match);

}  // namespace nvdd::pg
