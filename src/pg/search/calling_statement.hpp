// Checks on the statement that calls a search. Which places made the answer tells where the user
// is, and so does anything that a provider hears, or does not hear, because of them.
#pragma once

#include <optional>

#include "core/base/error.hpp"
#include "pg/base/guard.hpp"

namespace nvdd::pg {

// The error for a statement that uses a provider beside this search: in a foreign table that it
// reads or writes, or in another search. Each call in a statement is looked at once.
std::optional<Error> other_use_of_provider(FunctionCallInfo search);

// Throws if the statement passes values from its rows to a server that `fetch` reads, as a
// nested-loop join or a correlated subquery does.
void require_no_lookup(const PlannedStmt& fetch, FunctionCallInfo search);

}  // namespace nvdd::pg
