// Hides a point in a random space: check, shape, place.
#pragma once

#include "core/base/random.hpp"
#include "core/earth/surface.hpp"
#include "core/geometry/ring.hpp"
#include "core/models/layout.hpp"
#include "core/models/model.hpp"

namespace nvdd {

// A convex n-gon that covers the disk of radius request.r around `user`, and has `user` in its
// zone given r. Throws on a bad request or position.
Ring conceal(const Surface& surface, Point user, const Request& request, Random& random);

// Every layer of the draw that `conceal` makes from the same random numbers.
struct Construction {
  Ring delaunay;  // the dual of `voronoi` about the user
  Ring voronoi;   // the space before scaling
  Ring space;
  Ring zone;  // as an observer finds it
  double lambda;
};

Construction construct(const Surface& surface, Point user, const Request& request, Random& random);

// The same layers for a space that has been laid out and placed already.
Construction layers_of(const Surface& surface, Point user, const Layout& layout, Ring space,
                       Ring zone);

// Throws unless the request is sound and can be met at this position.
void check_request(const Surface& surface, Point user, const Request& request);

}  // namespace nvdd
