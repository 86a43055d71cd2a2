// The SQL functions that read a concealing space as an observer would.
#include <utility>

#include "core/cells/any_model.hpp"
#include "pg/base/settings.hpp"
#include "pg/functions/spatial_arguments.hpp"

namespace nvdd::pg {
namespace {

// Some overloads have no r.
struct Arguments {
  Argument poly, r;
};

PolygonValue zone_of(const Arguments& in, const PolygonUsage& usage) {
  const PolygonValue space = polygon_argument(in.poly, usage);
  const System& system = space.system;
  Polygons zone = observed_zone(system.surface, space.polygons, in.r.optional_float8().value_or(0));
  const Datum datum = polygons_datum(system, zone);
  return {system, std::move(zone), datum};
}

// In square metres on longitude/latitude, and otherwise in the SRID's own units.
Datum area_of(const PolygonValue& polygon) {
  if (!polygon.system.surface.on_earth()) {
    return PostgisFunction("st_area", {type_oid(SpatialType::kGeometry)})({polygon.datum});
  }
  PostgisFunction area("st_area", {type_oid(SpatialType::kGeography), BOOLOID});
  return with_catalog_first([&] { return area({as_geography(polygon).datum, kOnSpheroid}); });
}

Datum sql_anonymity_zone(FunctionCallInfo fcinfo) {
  return zone_of(read_arguments<Arguments>(fcinfo), takes_space("nvdd_anonymity_zone(%)")).datum;
}

Datum sql_privacy_level(FunctionCallInfo fcinfo) {
  return area_of(zone_of(read_arguments<Arguments>(fcinfo), takes_space("nvdd_privacy_level(%)")));
}

Datum sql_concealing_cost(FunctionCallInfo fcinfo) {
  const auto in = read_arguments<Arguments>(fcinfo);
  return area_of(polygon_argument(in.poly, takes_space("nvdd_concealing_cost(%)")));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_anonymity_zone, nvdd::pg::sql_anonymity_zone)
NVDD_FUNCTION(nvdd_privacy_level, nvdd::pg::sql_privacy_level)
NVDD_FUNCTION(nvdd_concealing_cost, nvdd::pg::sql_concealing_cost)
