// Conceals a point with whichever model a request names, and reads any space as an observer would.
//
// The model `cell` is shared_space.hpp. All the others are random draws, from models/conceal.hpp.
#pragma once

#include "core/earth/space.hpp"
#include "core/models/conceal.hpp"

namespace nvdd {

// Throws on a bad request or position. The model `cell` draws no random number.
Ring space_for(const Surface& surface, Point user, const Request& request, Random& random);

Construction construction_for(const Surface& surface, Point user, const Request& request,
                              Random& random);

// Where the user can be. That is the cell for a shared space, whatever r is. For any other convex
// polygon it is the part of the paper's zone that is at least r from every edge.
Polygons observed_zone(const Surface& surface, const Polygons& space, double r);

}  // namespace nvdd
