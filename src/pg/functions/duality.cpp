// The SQL functions that show the layers of a draw and convert between them.
#include <optional>
#include <utility>

#include "core/models/conceal.hpp"
#include "core/models/duality.hpp"
#include "pg/base/arguments.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {
namespace {

// Never cut at the antimeridian: a vertex that the cut added would count as a site.
Datum delaunay_datum(const System& system, Ring sites) {
  return polygons_datum(system, {{std::move(sites)}});
}

// As nvdd_conceal.
Datum layers(FunctionCallInfo fcinfo) {
  if (any_null(fcinfo, {1, 2, 3})) PG_RETURN_NULL();
  const std::optional<PointValue> user = point_argument(fcinfo, 0);
  if (!user) PG_RETURN_NULL();
  const System& system = user->system;
  const Request request = request_arguments(fcinfo, 1);
  const Construction draw = with_random(fcinfo, 7, [&](Random& random) {
    return construct(system.surface, user->point, request, random);
  });
  return record_result(fcinfo,
                       {delaunay_datum(system, draw.delaunay), convex_datum(system, draw.voronoi),
                        convex_datum(system, draw.space), convex_datum(system, draw.zone),
                        Float8GetDatum(draw.lambda)});
}

// (geom, polygon), through `convert` and out through `encode`.
Datum dual_polygon(FunctionCallInfo fcinfo, Ring (*convert)(const Surface&, Point, const Ring&),
                   Datum (*encode)(const System&, Ring)) {
  const std::optional<PointValue> seed = point_argument(fcinfo, 0);
  if (!seed) PG_RETURN_NULL();
  const PolygonValue polygon = polygon_argument(fcinfo, 1);
  require_same_srid(seed->system, polygon.system);
  return encode(seed->system, convert(seed->system.surface, seed->point, polygon.ring()));
}

Datum cell(FunctionCallInfo fcinfo) { return dual_polygon(fcinfo, voronoi_cell, convex_datum); }
Datum sites(FunctionCallInfo fcinfo) {
  return dual_polygon(fcinfo, delaunay_polygon, delaunay_datum);
}

// (delaunay, voronoi)
Datum seed(FunctionCallInfo fcinfo) {
  const PolygonValue delaunay = polygon_argument(fcinfo, 0);
  const PolygonValue voronoi = polygon_argument(fcinfo, 1);
  const System& system = delaunay.system;
  require_same_srid(system, voronoi.system);
  return point_datum(system, dual_seed(system.surface, delaunay.ring(), voronoi.ring()));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_construct, nvdd::pg::layers)
NVDD_FUNCTION(nvdd_voronoi_cell, nvdd::pg::cell)
NVDD_FUNCTION(nvdd_delaunay_polygon, nvdd::pg::sites)
NVDD_FUNCTION(nvdd_dual_seed, nvdd::pg::seed)
