// Picks the places that are among the k nearest for some user of a zone.
//
//   const std::vector<bool> is_needed = among_nearest(surface, zone, footprints, k, geodesics);
//
// It errs on the side of picking more. It keeps every tie, and leaves a millimetre for the
// arithmetic of whoever picks the answer.
//
// Whether a place is picked does not depend on the places that are not needed. So the result is the
// same for any list that has all the places within `near_tie_margin` of being needed, however the
// list was read. That keeps a query plan, and with it a hidden row, from showing in a reply.
#pragma once

#include <cstddef>
#include <vector>

#include "core/search/footprint.hpp"

namespace nvdd {

// True for each place that meets the zone, or is among the k nearest of a point on its rim. The rim
// is enough for the reason that distance_bounds.hpp gives. `geodesics` is used only for places that
// are hundreds of kilometres away.
//
// No piece of the rim that is shorter than `grain` is halved. A larger grain is quicker, and picks
// more places.
std::vector<bool> among_nearest(const Surface& surface, const Box& zone,
                                const std::vector<Footprint>& places, std::size_t k,
                                Geodesics& geodesics, double grain = 0);

enum class Places { kPoints, kAnyShapes };

// How much farther than a user's k-th nearest place a picked place can be, if the k-th nearest is
// at most `distance` away.
double near_tie_margin(const Surface& surface, const Box& zone, std::size_t k, double distance,
                       Places places);
inline double widest_near_tie_margin(const Surface& surface, const Box& zone, std::size_t k,
                                     double distance) {
  return near_tie_margin(surface, zone, k, distance, Places::kAnyShapes);
}

// In metres. Only a zone with a larger radius can have a wide margin.
inline constexpr double kLargeZone = 1e4;
// Whether that margin is kilometres wide, so that the work of a search grows with the table.
bool has_wide_margin(const Surface& surface, const Box& zone, std::size_t k, double distance,
                     Places places);

}  // namespace nvdd
