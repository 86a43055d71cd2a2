// Reads a table of people, and cuts it into crowd cells.
#pragma once

#include <functional>

#include "core/crowds/lattice.hpp"
#include "core/earth/space.hpp"
#include "pg/tables/spatial_table.hpp"

namespace nvdd::pg {

// Counts the rows, or sums the column `weight` if that is not null; as in SUM, a NULL counts for
// nothing. Calls `emit` with each cell, whose edges are straight in the coordinates, and its
// people.
void partition_census(const SpatialTable& people, const System& system, const char* weight,
                      double step, People k,
                      const std::function<void(const Polygons&, double)>& emit);

}  // namespace nvdd::pg
