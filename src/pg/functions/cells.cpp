// The SQL functions of cells: from a point to its zone, and from a zone to what stands for it.
#include <optional>

#include "core/base/error.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/earth/region.hpp"
#include "pg/arguments.hpp"
#include "pg/spatial.hpp"

namespace nvdd::pg {
namespace {

double slack_argument(FunctionCallInfo fcinfo, int position, const Surface& surface) {
  if (PG_ARGISNULL(position)) throw Error(kNullNotAllowed, "slack must not be null");
  surface.check_size("slack", PG_GETARG_FLOAT8(position));
  return PG_GETARG_FLOAT8(position);
}

bool previous_covers(FunctionCallInfo fcinfo, int position, const PointValue& user) {
  if (PG_ARGISNULL(position)) return false;
  const PolygonValue previous = polygon_argument(fcinfo, position);
  if (previous.empty()) return false;
  require_same_srid(user.system, previous.system);
  return Region(user.system.surface, previous.polygons).covers(user.point);
}

// (geom, iota, slack, previous)
Datum cell(FunctionCallInfo fcinfo) {
  const std::optional<PointValue> user = position_argument(fcinfo, 0);
  if (!user) PG_RETURN_NULL();
  const Surface& surface = user->system.surface;
  const Box box =
      public_cell(surface, user->point, optional_float8(fcinfo, 1).value_or(kDefaultIota));
  const double slack = slack_argument(fcinfo, 2, surface);
  if (previous_covers(fcinfo, 3, *user)) return PG_GETARG_DATUM(3);
  return polygons_datum(user->system, box_zone(surface, box, slack));
}

// (zone, r)
Datum cover_of_zone(FunctionCallInfo fcinfo) {
  const PolygonValue zone = polygon_argument(fcinfo, 0);
  return polygons_datum(zone.system,
                        cover(zone.system.surface, zone.polygons, PG_GETARG_FLOAT8(1)));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_cell, nvdd::pg::cell)
NVDD_FUNCTION(nvdd_cover, nvdd::pg::cover_of_zone)
