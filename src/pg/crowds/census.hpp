// Reads a table of people and cuts it into crowd cells. This is the body of nvdd_partition.
//
// The cutting itself is in core/crowds. This module reads the rows, and has GEOS build the
// outlines.
#pragma once

#include <functional>

#include "core/crowds/lattice.hpp"
#include "core/earth/space.hpp"
#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

// Calls `emit` with each cell and its number of people. A cell's edges are straight in the
// coordinates. If `weight` is null, each row is one person. Otherwise it names the column to sum,
// in which NULL counts as 0.
void partition_census(const SpatialTable& people, const System& system, const char* weight,
                      double step, People k,
                      const std::function<void(const Polygons&, double)>& emit);

}  // namespace nvdd::pg
