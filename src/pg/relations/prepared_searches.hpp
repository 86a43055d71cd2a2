// Keeps prepared statements that call a search in step with the table that they search.
//
// `NULL::places` is resolved to a row type when a statement is parsed, and PostgreSQL records no
// dependency on it. A prepared search would go on using the old columns after an ALTER TABLE, or
// the old table after another was renamed into its place. So when a searched table changes, this
// module has the statements that call nvdd's searches parsed anew. Other prepared statements keep
// their plans.
#pragma once

#include <string_view>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Whether nvdd's function of this name takes a table of places as its first argument.
bool is_search_function(std::string_view name);

// Called by each search. `search_function` is the search's own OID.
void reparse_searches_when_changed(Oid table, Oid search_function);

// For a search that has found its statement out of date.
void reparse_searches_now();

}  // namespace nvdd::pg
