// Thins out small shapes that are far from a zone, before shape_walk.hpp looks at them.
//
// That walk bounds each distance by itself. From afar all distances change alike along the rim, so
// it could rule out few places, and would measure each of them thousands of times. The walk among
// points compares distances instead. So each small shape first takes part in that walk: as one of
// its points, which can rule others out, and as a small circle around that point, which can be
// ruled out.
#pragma once

#include <cstddef>
#include <vector>

#include "core/search/footprint.hpp"
#include "core/search/rim.hpp"

namespace nvdd {

// Removes places from `chosen` that are among the k nearest for no user of the zone.
// If that settles the circles among them, it removes those too, and marks the needed ones.
void thin_far_shapes(const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
                     std::size_t k, Geodesics& geodesics, double grain,
                     std::vector<std::size_t>& chosen, Marks& is_picked);

}  // namespace nvdd
