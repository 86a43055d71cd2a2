// Spaces that repeat: one for each cell of a key's tiling. A stored format, see tiling.hpp.
#pragma once

#include <string_view>

#include "core/earth/surface.hpp"
#include "core/geometry/ring.hpp"

namespace nvdd {

// The cell that holds `position`. On the sphere it is not quite convex.
Ring keyed_cell(const Surface& surface, Point position, double iota, std::string_view key);

// A convex n-gon whose zone given r contains that cell. It depends on `position` only through the
// cell.
Ring conceal_keyed(const Surface& surface, Point position, int n, double r, double iota,
                   std::string_view key);

}  // namespace nvdd
