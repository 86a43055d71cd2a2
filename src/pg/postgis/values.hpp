// Points and polygons together with their coordinate system, and their conversion to PostGIS
// values.
//
// The core works on bare coordinates. These functions turn its results into a Datum of the right
// type and SRID. functions/spatial_arguments.hpp goes the other way.
#pragma once

#include <optional>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/ewkb.hpp"
#include "pg/postgis/reference_system.hpp"

namespace nvdd::pg {

struct PointValue {
  System system;
  Point point;
};

struct PolygonValue {
  System system;
  Polygons polygons;
  Datum datum;
  // Whether `datum` is geography that follows `polygons`, whose edges are straight in degrees.
  bool was_in_degrees = false;

  bool empty() const { return polygons.shells.empty(); }
  Ring ring() const { return single_ring(system.surface, polygons); }
};

struct TrackValue {
  System system;
  Track track;
};

struct RouteValue {
  System system;
  std::vector<Path> paths;
};

// Decodes a value of any shape, and replaces its curves with short lines.
DecodedShape decoded_in_lines(SpatialType type, Datum value);
// The vertices of a value of any shape, apart from those of its holes.
Points vertices_of(SpatialType type, Datum value);
// The bounds of each point, line and polygon in a value, whose edges are those of the surface.
std::vector<Box> boxes_of_parts(SpatialType type, const Surface& surface, Datum value);

void require_same_srid(const System& a, const System& b);

Datum point_datum(const System& system, Point point);
// Writes the rings unchanged.
Datum polygons_datum(const System& system, const Polygons& polygons);
// Writes a convex ring, cut in two at the antimeridian if the system needs that.
Datum convex_datum(const System& system, Ring ring);
PolygonValue convex_value(const System& system, Ring ring);

// Converts longitude/latitude geometry to geography, adding enough vertices that its edges stay
// where they were. Returns any other polygon unchanged.
PolygonValue as_geography(const PolygonValue& polygon);

}  // namespace nvdd::pg
