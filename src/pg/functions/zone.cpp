// The SQL functions that read a space as an observer would.
#include "pg/base/settings.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {
namespace {

// (poly [, r])
PolygonValue zone_of(FunctionCallInfo fcinfo) {
  const PolygonValue space = polygon_argument(fcinfo, 0);
  const System& system = space.system;
  const double r = PG_NARGS() > 1 ? PG_GETARG_FLOAT8(1) : 0;
  system.surface.check_length("r", r);
  return convex_value(system,
                      space.empty() ? Ring() : anonymity_zone(system.surface, space.ring(), r));
}

Datum area_of(const PolygonValue& polygon) {
  if (!polygon.system.surface.on_earth()) {
    return PostgisFunction("st_area", {type_oid(SpatialType::kGeometry)})({polygon.datum});
  }
  PostgisFunction area("st_area", {type_oid(SpatialType::kGeography), BOOLOID});
  return with_catalog_first([&] {
    return area({as_geography(polygon).datum, BoolGetDatum(true)});
  });
}

Datum zone(FunctionCallInfo fcinfo) { return zone_of(fcinfo).datum; }
Datum privacy_level(FunctionCallInfo fcinfo) { return area_of(zone_of(fcinfo)); }
Datum concealing_cost(FunctionCallInfo fcinfo) { return area_of(polygon_argument(fcinfo, 0)); }

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_anonymity_zone, nvdd::pg::zone)
NVDD_FUNCTION(nvdd_privacy_level, nvdd::pg::privacy_level)
NVDD_FUNCTION(nvdd_concealing_cost, nvdd::pg::concealing_cost)
