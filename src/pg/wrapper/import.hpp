// IMPORT FOREIGN SCHEMA for the wrapper.
#pragma once

#include "pg/base/guard.hpp"

extern "C" {
#include <nodes/parsenodes.h>
}

namespace nvdd::pg {

// Returns a CREATE FOREIGN TABLE for each table and view of the provider's schema, apart from those
// of its extensions. PostgreSQL applies LIMIT TO and EXCEPT to the list.
List* import_schema(ImportForeignSchemaStmt* command, Oid server);

}  // namespace nvdd::pg
