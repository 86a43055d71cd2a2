// Reads the arguments that are geometry, geography or EWKT text.
//
// A value of the wrong shape raises an error whose hint is built from the function's Usage.
#pragma once

#include <optional>

#include "pg/base/arguments.hpp"
#include "pg/functions/usage.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {

// Returns nothing for NULL or an empty point.
std::optional<PointValue> point_argument(Argument geom, const Usage& usage);

// The same for a person's position. `length` is the largest length that the call measures from
// there. Throws if the point has no SRID, and that length is plainly not meant in its units.
std::optional<PointValue> position_argument(Argument geom, double length, const Usage& usage);

// Returns nothing unless the value is a LINESTRING or MULTILINESTRING. On the Earth the result is
// geography, so that its edges are great circles. `length` is as above.
std::optional<RouteValue> route_argument(Argument geom, double length);

// A POLYGON or MULTIPOLYGON, whose coordinates are checked. The argument must be given.
PolygonValue polygon_argument(Argument polygon, const PolygonUsage& usage);

// The same for a zone, from which the call measures `length`, as in position_argument.
PolygonValue zone_argument(Argument zone, double length, const PolygonUsage& usage);

// The polygons in a value of any shape, unchecked. The argument must be given.
PolygonValue area_argument(Argument area);

// A LINESTRING or MULTILINESTRING, with its Z and M. The argument must be given.
TrackValue track_argument(Argument track, const Usage& usage);

}  // namespace nvdd::pg
