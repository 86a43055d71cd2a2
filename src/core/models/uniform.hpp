// The random model for which every point of the zone is equally likely to be the user.
//
// The shape is a regular n-gon whose zone given r has area pi iota^2. It is turned at random, and
// the seed is drawn uniformly from that zone, so nothing about the shape depends on the user.
#pragma once

#include "core/base/random.hpp"
#include "core/earth/surface.hpp"
#include "core/models/layout.hpp"
#include "core/models/model.hpp"

namespace nvdd {

// Keeps the last shape that it sized for a seeded request, so it is not for use from several
// threads.
Layout draw_uniform(const Surface& surface, const Request& request, Random& random);

}  // namespace nvdd
