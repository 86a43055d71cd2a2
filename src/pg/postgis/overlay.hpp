// Unions, cuts and buffers of polygons, by GEOS: on the plane of their own coordinates.
#pragma once

#include "core/earth/space.hpp"

namespace nvdd::pg {

// The same area, with no ring that crosses itself or another. The others need their input so.
Polygons made_valid(const Polygons& polygons);

// The parts may overlap.
Polygons union_of(const Polygons& parts);
Polygons intersection_of(const Polygons& a, const Polygons& b);
Polygons difference_of(const Polygons& a, const Polygons& b);
// With sharp corners.
Polygons buffered(const Polygons& polygons, double margin);

// In degrees: each part moved by whole turns into [-180, 180], and cut where it does not fit.
Polygons cut_to_the_map(const Polygons& polygons);

}  // namespace nvdd::pg
