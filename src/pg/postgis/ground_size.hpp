// Turns nvdd's default sizes, which are metres on the ground, into the units of a projection.
//
// The results are part of the stored formats. Each depends only on the cell, and never on the
// position within it.
#pragma once

#include <vector>

#include "core/earth/space.hpp"
#include "pg/postgis/reference_system.hpp"

namespace nvdd::pg {

// The iota that gives a position its default cell. That is the smallest cell of the system's own
// grid that has the area of a disk of 500 m, as has the other half of its parent.
double default_iota(const System& system, Point position);

// The largest of those for the vertices of a route.
double default_iota(const System& system, const std::vector<Path>& paths);

// A length in the system's units that covers `metres` in every direction from this cell.
double units_covering(const System& system, const Box& cell, double metres);

}  // namespace nvdd::pg
