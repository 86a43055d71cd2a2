// One draw of a model, before it is placed on the surface.
#pragma once

#include "core/geometry/ring.hpp"

namespace nvdd {

struct Layout {
  Ring shape;     // the space, in its own frame
  Point seed;     // where in it the user goes
  double lambda;  // the scale from the Voronoi polygon to the space, about the seed
};

}  // namespace nvdd
