// Picks the places that are in the answer for some user of a zone.
//
//   const std::vector<bool> is_needed = among_nearest(surface, zone, places, k, geodesics);
//
// Each place is given as a circle that holds it. A point has the radius 0. A place of unknown
// extent has an infinite radius, and is always picked. A row with no place has a centre of NaN.
//
// Both functions err on the side of picking more. They keep every tie, and leave a millimetre for
// the arithmetic of whoever picks the answer.
#pragma once

#include <cstddef>
#include <vector>

#include "core/earth/circle.hpp"
#include "core/earth/geodesics.hpp"

namespace nvdd {

// True for each place that is within r of the zone. On the Earth, r counts up to 1% more.
std::vector<bool> within_reach(const Surface& surface, const Box& zone,
                               const std::vector<Circle>& places, double r);

// True for each place that is in the zone, or among the k nearest of a point on its rim. The rim is
// enough for the reason that distance_bounds.hpp gives. `geodesics` is used only for places that
// are over about a thousand kilometres away.
std::vector<bool> among_nearest(const Surface& surface, const Box& zone,
                                const std::vector<Circle>& places, std::size_t k,
                                Geodesics& geodesics);

}  // namespace nvdd
