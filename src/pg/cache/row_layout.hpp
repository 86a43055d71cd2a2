// Lists the relations on which the binary layout of a table's rows depends.
//
// The cache keeps rows in that layout, so it drops them when any of these relations changes.
#pragma once

#include <vector>

#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

// Returns the table's own relations, and those of the composite types in its columns at any depth.
// All of them are locked.
std::vector<Oid> relations_behind(const SpatialTable& places);

}  // namespace nvdd::pg
