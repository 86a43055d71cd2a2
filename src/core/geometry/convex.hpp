// Finds the true corners of a ring that may hold repeated or collinear vertices.
#pragma once

#include <cstddef>
#include <vector>

#include "core/geometry/ring.hpp"

namespace nvdd {

// The indices of the vertices that lie more than `tolerance` from the segment between their
// neighbours, counter-clockwise. Fewer than three means that the ring has no area.
std::vector<std::size_t> corner_indices(const Ring& ring, double tolerance);

Ring picked(const Ring& ring, const std::vector<std::size_t>& indices);

// Throws unless the corners turn left everywhere and go round once.
void require_convex(const Ring& corners);

}  // namespace nvdd
