// Checks on plans that read foreign tables, made before any row is asked for.
#pragma once

#include "pg/postgres.hpp"

namespace nvdd::pg {

// If `fetch` would filter a provider's rows here instead of there, throws with the fix; or warns,
// where no option of the server would help.
void require_filter_is_sent(const PlannedStmt& fetch);

// Throws if the statement that called `search` passes values from its rows to a server that `fetch`
// reads, as a nested-loop join or a correlated subquery does. Which places made the answer tells
// where the user is.
void require_answer_stays_here(const PlannedStmt& fetch, FunctionCallInfo search);

}  // namespace nvdd::pg
