// Cheap, safe bounds from places that are points. A place that is not one is NaN here.
#pragma once

#include <cstddef>
#include <vector>

#include "core/earth/circle.hpp"
#include "core/earth/surface.hpp"

namespace nvdd {

// A distance from the zone beyond which no place is among the k nearest to any of its points.
// Infinity if there are fewer than k known places.
//
// The way from a user to a place outside the zone crosses the zone's rim. If k known places are
// nearer to that crossing than the place is, they are nearer to the user too. So only the rim is
// tried.
double reach_proven_on_rim(const Surface& surface, const Box& zone, const Points& known_places,
                           std::size_t k);

// For a search whose places are sorted into kept and dropped ones after they were fetched. Returns
// the most dropped places that may be nearer to one point of the rim than its k-th kept place is,
// and also within r of that point. Each place is given as a circle that holds it.
std::size_t most_rivals(const Surface& surface, const Box& zone, const std::vector<Circle>& kept,
                        const std::vector<Circle>& dropped, std::size_t k, double r);

// False for each place that is surely beyond r, or surely not among the k nearest.
std::vector<bool> possible_answers(const Surface& surface, Point user, const Points& places,
                                   double r, std::size_t k);

}  // namespace nvdd
