// Answers questions about the database's foreign tables, and about what this transaction is doing
// with them. The checks for leaks rely on these. No provider is contacted.
#pragma once

#include <optional>
#include <vector>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

enum class Wrapper {
  kFile,      // file_fdw. A file on this server is not a provider.
  kPostgres,  // postgres_fdw. It sends any condition, and gives a transaction one snapshot.
  kOther,     // Any other is trusted to send only one `column && box` in a statement.
};

Wrapper wrapper_of_server(Oid server);
Oid server_of(Oid foreign_table);
const char* name_of_server(Oid server);
// Returns null if the server has no such option.
const char* option_of_server(Oid server, const char* name);
int count_user_mappings(Oid server);

// Returns a provider whose table is open in any running statement of this connection, including the
// outer statements that called this one.
std::optional<Oid> server_in_use();

}  // namespace nvdd::pg
