// Geometries as arguments and results. An argument may be geometry, geography or EWKT text.
#pragma once

#include <optional>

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

  bool empty() const { return polygons.shells.empty(); }
  Ring ring() const { return single_ring(system.surface, polygons); }
};

// Nothing for NULL or an empty point.
std::optional<PointValue> point_argument(FunctionCallInfo fcinfo, int position);
// The same for a person's position. It warns if `length`, measured from there, is plainly not what
// the caller means.
std::optional<PointValue> position_argument(FunctionCallInfo fcinfo, int position, double length);
// The argument must not be NULL. Its coordinates are checked.
PolygonValue polygon_argument(FunctionCallInfo fcinfo, int position);
// The same, with the error for any other shape.
PolygonValue polygon_argument(FunctionCallInfo fcinfo, int position, const Error& not_a_polygon);

// The polygons of any shape, unchecked. The argument must not be NULL.
PolygonValue area_argument(FunctionCallInfo fcinfo, int position);

// Any value, with its curves as short lines.
DecodedShape decoded_in_lines(SpatialType type, Datum value);

void require_same_srid(const System& a, const System& b);

Datum point_datum(const System& system, Point point);
// The rings as they are.
Datum polygons_datum(const System& system, const Polygons& polygons);
// Cut at the antimeridian if the system needs it.
Datum convex_datum(const System& system, Ring ring);
PolygonValue convex_value(const System& system, Ring ring);

// Longitude/latitude geometry as geography, with enough vertices added that its edges stay where
// they were; any other polygon as it is.
PolygonValue as_geography(const PolygonValue& polygon);

}  // namespace nvdd::pg
