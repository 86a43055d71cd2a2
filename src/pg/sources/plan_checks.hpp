// Reads a statement's plan to learn what it would do, before any row is asked for.
//
// Open a Cursor, pass its plan() to these functions, and then fetch from it or close it unread.
#pragma once

#include <optional>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Returns a provider's table that the statement reads or writes, if there is one.
std::optional<Oid> remote_table_in(const PlannedStmt& statement);

// Whether the queries call a function that nvdd cannot see into. Such a function could tell a
// provider which rows it was given.
bool calls_unknown_code(const List* queries);

// Whether the plan reads all its rows in order to sort them.
bool sorts(const PlannedStmt& fetch);

// Whether an index applies the plan's spatial condition, so that a small box is cheap.
bool is_selective(const PlannedStmt& fetch);

// Whether a web service would be asked for all its places, because the box does not reach it.
bool fetches_whole_service(const PlannedStmt& fetch);

}  // namespace nvdd::pg
