// Checks privileges as the executor would.
//
// A call that is answered from a fresh mirror runs no statement. It must still fail
// for a role that could not have run one, so these checks are made first.
#pragma once

#include <vector>

#include "pg/relations/spatial_table.hpp"

extern "C" {
#include <nodes/parsenodes.h>
}

namespace nvdd::pg {

// For each column, whether the caller has the privilege on it.
std::vector<bool> granted_columns(const SpatialTable& table, AclMode privilege);

// Throws PostgreSQL's own error unless the caller has the privilege on the table, or on all these
// columns.
void require_privilege(const SpatialTable& table, AclMode privilege,
                       const std::vector<bool>& columns);

// Throws PostgreSQL's own error unless the caller has the rights of the relation's owner.
void require_owner(Oid relation);

// Like require_privilege, for SELECT. If the caller may read only some columns, the error's hint
// lists them.
void require_select(const SpatialTable& places, std::vector<bool> columns);

}  // namespace nvdd::pg
