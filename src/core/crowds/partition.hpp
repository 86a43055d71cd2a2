// Crowd cells: zones that each hold at least k people, all of whom have that zone.
#pragma once

#include <functional>

#include "core/crowds/lattice.hpp"
#include "core/crowds/tracts.hpp"

namespace nvdd {

// The cell is its boxes, less what it gives up, and with what it gains. A census of points has
// only boxes: one, or two across the antimeridian.
struct CrowdCell {
  Polygons boxes;
  Polygons given_up;  // others' rows that reach into the boxes
  Polygons gained;    // its own rows that reach out of them
  double people;
};

using EmitCell = std::function<void(const CrowdCell&)>;

// Both throw if there are fewer than k people in all. The order of the rows does not matter.
void partition(Census census, People k, const EmitCell& emit);
void partition(const Tracts& tracts, const Lattice& lattice, People k, const EmitCell& emit);

}  // namespace nvdd
