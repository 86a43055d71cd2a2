// Crowd cells: boxes that each hold at least k people, all of whom have that box as their zone.
#pragma once

#include <functional>

#include "core/base/error.hpp"
#include "core/cells/lattice.hpp"
#include "core/earth/space.hpp"

namespace nvdd {

// Cuts the box of the census into cells, and calls `emit` with each and its people. The cells and
// their order depend on the counts alone. A cell across the antimeridian has two parts. Throws if
// there are fewer than k people in all.
void partition(Census census, People k, const std::function<void(const Polygons&, double)>& emit);

Error too_few_people();

}  // namespace nvdd
