// Turns the `match` argument into SQL conditions.
//
// `match` is a JSON object such as {"category": ["atm", "bank"], "rating": {">=": 4}}. Its values
// reach the statement only as parameters, and its keys only as the names of existing columns.
//
// A condition that PostgreSQL's own operators could fail on is refused here, before any row is
// read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pg/relations/spatial_table.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

struct Filter {
  std::string sql;       // " AND ..." for each condition
  std::string late_sql;  // the same, for conditions that must wait for a view's own
  Parameters parameters;
  std::vector<int> columns;  // the indexes of the columns that the conditions read
};

// PostgreSQL may test a condition on a row that a view goes on to hide. An error would then show
// that the row exists.
enum class HiddenRows {
  kMayShow,     // the caller could read the view with any condition anyway
  kStayHidden,  // a condition that could fail on a row goes into late_sql
};

Filter filter_of(const SpatialTable& places, std::optional<Datum> match, HiddenRows hidden_rows);

// The keys of `match`, whether or not they are columns. Throws unless it is an object.
std::vector<std::string> columns_named_by(Datum match);

}  // namespace nvdd::pg
