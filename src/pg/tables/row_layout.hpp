// What the layout of a table's rows depends on.
#pragma once

#include <vector>

#include "pg/tables/spatial_table.hpp"

namespace nvdd::pg {

// Its own relations, and those of the composite types in its columns, however deep. All locked.
std::vector<Oid> relations_behind(const SpatialTable& places);

}  // namespace nvdd::pg
