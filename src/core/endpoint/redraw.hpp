// Redraws a shape in longitude and latitude, with edges that are straight in degrees as in GeoJSON.
//
// A great circle or an edge on a projected map is a curve in degrees. Converting only its ends
// would move the rest of it, and a device would then measure a wrong distance to the place.
#pragma once

#include <cstddef>
#include <optional>

#include "core/earth/shape.hpp"

namespace nvdd {

// Whom a shape is drawn for: users anywhere in a box of WGS 84, who look no farther than r.
struct Audience {
  Box zone;
  double r;
};

// `from` is the surface of the shape, and `to_degrees` converts its points. Vertices are added so
// that each user's distance stays the same to a centimetre. Where no user's nearest point can be,
// an edge may stray by 1/10,000 of its distance from the zone.
//
// Vertices that cannot be converted are left out. A part that crosses the antimeridian runs on past
// it, and a ring round a pole is closed over that pole. Returns nothing if the shape would need
// more than `most_added` new vertices.
std::optional<Shape> in_degrees(const Surface& from, const Shape& shape, const PointMap& to_degrees,
                                const Audience& audience, std::size_t most_added);

}  // namespace nvdd
