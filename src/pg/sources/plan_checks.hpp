// Reads a statement's plan to learn what it would do, before any row is asked for.
//
// Open a Cursor, pass its plan() to these functions, and then fetch from it or close it unread.
#pragma once

#include <optional>

#include "core/base/error.hpp"
#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Returns a provider's table that the statement reads or writes, if there is one.
std::optional<Oid> remote_table_in(const PlannedStmt& statement);

// Whether the queries call a function that nvdd cannot see into. Such a function could tell a
// provider which rows it was given.
bool calls_unknown_code(const List* queries);

// Whether the plan reads all its rows in order to sort them.
bool sorts(const PlannedStmt& fetch);

// Whether an index or a provider applies the plan's spatial condition, so that a small box is
// cheap.
bool is_selective(const PlannedStmt& fetch);

// How much of a table a fetch may read. Within a box, a condition that is not sent costs little.
enum class Extent { kBox, kWholeTable };

// Returns a warning, with its fix, if a provider would send rows that are then dropped here. Throws
// instead if the foreign server only lacks the option that lets a box be sent.
std::optional<Error> wasted_rows(const PlannedStmt& fetch, Extent extent);

}  // namespace nvdd::pg
