// The walk of rim_walk.hpp, for places of which some are lines or polygons.
//
// The points that are nearer to one line than to another form no half-plane. So this walk bounds
// each place's distance over a piece of the rim, and rules out the places whose least distance is
// more than the greatest of k others. A piece with a place still in doubt is halved.
#pragma once

#include <cstddef>
#include <vector>

#include "core/search/footprint.hpp"
#include "core/search/rim.hpp"

namespace nvdd {

// Sets `is_picked` for those of `chosen` that some point of the rim needs. At least k of them must
// be known places.
void walk_shapes(const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
                 const std::vector<std::size_t>& chosen, std::size_t k, Geodesics& geodesics,
                 double grain, Marks& is_picked);

}  // namespace nvdd
