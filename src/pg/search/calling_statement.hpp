// Checks on the statement that calls a search. Which places made the answer tells where the user
// is, and so does anything that a provider hears, or does not hear, because of them.
#pragma once

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Warns if a running statement uses a provider beside this search: in a foreign table that it reads
// or writes, or in another search. With `refuses` it throws instead, where that is the calling
// statement or the client's own query. Each call in a statement is looked at once.
void check_other_uses_of_providers(FunctionCallInfo search, bool refuses);

// Throws if the statement passes values from its rows to a server that `fetch` reads, as a
// nested-loop join or a correlated subquery does.
void require_no_lookup(const PlannedStmt& fetch, FunctionCallInfo search);

}  // namespace nvdd::pg
