// The SQL functions that show the layers of one draw, and that convert between the point, its
// Delaunay polygon and its Voronoi polygon.
#include "core/models/duality.hpp"

#include <optional>
#include <string_view>
#include <utility>

#include "core/cells/any_model.hpp"
#include "pg/base/results.hpp"
#include "pg/functions/draw_arguments.hpp"
#include "pg/functions/spatial_arguments.hpp"

namespace nvdd::pg {
namespace {

// A polygon in the place of the point is most likely the other argument.
constexpr Usage takes_seed(std::string_view call) { return {call, Usage::kPassThePointFirst}; }

constexpr PolygonUsage takes_layer(const char* layer, std::string_view call) {
  return {{call}, layer, "Pass a polygon that nvdd_construct gives, in this order", layer};
}

// A Delaunay polygon is never cut at the antimeridian: a vertex that the cut added would count as a
// site.
Datum delaunay_datum(const System& system, Ring sites) {
  return polygons_datum(system, {{std::move(sites)}});
}

Datum sql_construct(FunctionCallInfo fcinfo) {
  constexpr Usage kUsage{"nvdd_construct(%, n => 5, r => 300)"};
  struct Arguments {
    Argument geom, n, r, model, iota, kappa, mu, seed;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  if (!all_given(in.n, in.r, in.model)) PG_RETURN_NULL();
  const std::optional<PointValue> user =
      position_argument(in.geom, largest_of(in.r, in.iota), kUsage);
  if (!user) PG_RETURN_NULL();
  const System& system = user->system;
  const Request request = sized_for(
      *user, request_argument({in.n, in.r, in.model, in.iota, in.kappa, in.mu, in.seed}, kUsage));
  const Construction draw = with_random(in.seed, [&](Random& random) {
    return construction_for(system.surface, user->point, request, random);
  });
  return record_result(fcinfo,
                       {delaunay_datum(system, draw.delaunay), convex_datum(system, draw.voronoi),
                        convex_datum(system, draw.space), convex_datum(system, draw.zone),
                        Float8GetDatum(draw.lambda)});
}

Datum sql_voronoi_cell(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument geom, delaunay;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> seed =
      point_argument(in.geom, takes_seed("nvdd_voronoi_cell(%, delaunay)"));
  if (!seed) PG_RETURN_NULL();
  const PolygonValue delaunay =
      polygon_argument(in.delaunay, takes_layer("delaunay", "nvdd_voronoi_cell(geom, %)"));
  const System& system = seed->system;
  require_same_srid(system, delaunay.system);
  return convex_datum(system, voronoi_cell(system.surface, seed->point, delaunay.ring()));
}

Datum sql_delaunay_polygon(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument geom, voronoi;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> seed =
      point_argument(in.geom, takes_seed("nvdd_delaunay_polygon(%, voronoi)"));
  if (!seed) PG_RETURN_NULL();
  const PolygonValue voronoi =
      polygon_argument(in.voronoi, takes_layer("voronoi", "nvdd_delaunay_polygon(geom, %)"));
  const System& system = seed->system;
  require_same_srid(system, voronoi.system);
  return delaunay_datum(system, delaunay_polygon(system.surface, seed->point, voronoi.ring()));
}

Datum sql_dual_seed(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument delaunay, voronoi;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const PolygonValue delaunay =
      polygon_argument(in.delaunay, takes_layer("delaunay", "nvdd_dual_seed(%, voronoi)"));
  const PolygonValue voronoi =
      polygon_argument(in.voronoi, takes_layer("voronoi", "nvdd_dual_seed(delaunay, %)"));
  const System& system = delaunay.system;
  require_same_srid(system, voronoi.system);
  return point_datum(system, dual_seed(system.surface, delaunay.ring(), voronoi.ring()));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_construct, nvdd::pg::sql_construct)
NVDD_FUNCTION(nvdd_voronoi_cell, nvdd::pg::sql_voronoi_cell)
NVDD_FUNCTION(nvdd_delaunay_polygon, nvdd::pg::sql_delaunay_polygon)
NVDD_FUNCTION(nvdd_dual_seed, nvdd::pg::sql_dual_seed)
