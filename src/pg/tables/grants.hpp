// The executor's checks of privileges, for calls that may be answered without a statement.
#pragma once

#include <vector>

#include "pg/tables/spatial_table.hpp"

extern "C" {
#include <nodes/parsenodes.h>
}

namespace nvdd::pg {

// For each column, whether the caller has the privilege on it.
std::vector<bool> granted_columns(const SpatialTable& table, AclMode privilege);

// Throws PostgreSQL's own error unless the caller has it on the table, or on all these columns.
void require_privilege(const SpatialTable& table, AclMode privilege,
                       const std::vector<bool>& columns);

// The same for a search, with a hint on what to do with a grant on only some columns.
void require_select(const SpatialTable& places, std::vector<bool> columns);

}  // namespace nvdd::pg
