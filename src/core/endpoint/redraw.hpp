// Redraws a shape in longitude and latitude, with edges that are straight in degrees as in GeoJSON.
//
// A great circle or an edge on a projected map is a curve in degrees. Converting only its ends
// would move the rest of it, and a device would then measure a wrong distance to the place.
#pragma once

#include "core/earth/shape.hpp"

namespace nvdd {

// `from` is the surface of the shape, and `to_degrees` converts its points. Vertices are added
// wherever an edge would stray by over a centimetre, and vertices that cannot be converted are left
// out. A part that crosses the antimeridian runs on past it, and a ring round a pole is closed over
// that pole.
Shape redrawn(const Surface& from, const Shape& shape, const PointMap& to_degrees);

// For a shape whose edges are straight in degrees already. Only its vertices are converted.
Shape with_vertices_mapped(const Shape& shape, const PointMap& to_degrees);

}  // namespace nvdd
