// The cells that everyone shares. A stored format: no arithmetic here may change.
//
// Space is halved again and again, always in the same way, and iota only says when to stop. So
// every cell lies inside the cell of any larger iota.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/earth/space.hpp"
#include "core/models/model.hpp"

namespace nvdd {

// The cell that holds `position`, of one to two times pi iota^2; round a pole, up to 16 times.
// Throws on a bad position or iota.
Box public_cell(const Surface& surface, Point position, double iota);

// The same by level, without checks or limits. Each level up doubles the area.
int level_of(const Surface& surface, double iota);
Box cell_at_level(const Surface& surface, Point position, int level);

// The cells of a level that meet a box, row by row. Nothing if there are more than `most`.
std::optional<std::vector<Box>> cells_over(const Surface& surface, const Box& box, int level,
                                           std::size_t most);

// The box grown by `slack`, as polygons of the surface. Great circles cannot follow a parallel, so
// on the sphere they run just outside the box.
Polygons box_zone(const Surface& surface, const Box& box, double slack = 0);

}  // namespace nvdd
