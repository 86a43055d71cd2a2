// The database's foreign tables, and what this transaction is doing with them.
#pragma once

#include <optional>
#include <vector>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

enum class Wrapper {
  kFile,      // file_fdw: a file of this server, and so no provider
  kPostgres,  // postgres_fdw, which sends any condition, and shows a transaction one snapshot
  kOther,     // is counted on for one `column && box` in a statement, and no more
};

Wrapper wrapper_of_server(Oid server);
Oid server_of(Oid foreign_table);
const char* name_of_server(Oid server);

// A provider whose table some statement of this connection has open, however far out it is.
std::optional<Oid> server_in_use();

// In this transaction.
bool has_used_a_foreign_table();

// Whether this transaction may have written to the server of one of these foreign tables. Any other
// table there may be a view of what it wrote.
bool has_written_to_servers_of(const std::vector<Oid>& foreign_tables);

}  // namespace nvdd::pg
