// Reads the table of people that a partition is made from.
#pragma once

#include "core/cells/lattice.hpp"
#include "pg/tables/spatial_table.hpp"

namespace nvdd::pg {

// Counts the rows, or sums the column `weight` if that is not null, a batch at a time. As in SUM, a
// NULL counts for nothing.
Census census_of(const SpatialTable& people, const System& system, const char* weight, double step);

}  // namespace nvdd::pg
