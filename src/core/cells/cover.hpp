// From a zone to the space that is sent for it. `cover` is a stored format.
#pragma once

#include "core/earth/space.hpp"

namespace nvdd {

// Four sides, at least r from every point of the zone, whose zone given r holds the zone. In
// degrees it is cut at the antimeridian, or is a band that goes round. On the sphere it throws if
// it would not fit well inside a hemisphere. An empty zone gives an empty cover.
Polygons cover(const Surface& surface, const Polygons& zone, double r);

// The box from which a search starts. A box of longitude/latitude gives the same bits as geometry
// and as geography, so the provider cannot tell which a user has.
Box search_box(const Surface& surface, const Polygons& zone);

// `r`, and enough more that rounding cannot bring a side nearer than r to the box.
double with_margin(const Surface& surface, const Box& box, double r);

}  // namespace nvdd
