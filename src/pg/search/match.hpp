// The `match` argument: a JSON object that names columns and the values they may have.
#pragma once

#include <string>

#include "pg/search/query.hpp"

namespace nvdd::pg {

// One " AND ..." for each member of the jsonb `match`, with its values as parameters of `query`.
std::string match_conditions(Query& query, Oid relation, Datum match);

}  // namespace nvdd::pg
