// nvdd_search and nvdd_candidates, the two halves of the paper's protocol. The first conceals the
// user, and hands the space to the search engine. The second is given a polygon to search.

#include <optional>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/any_model.hpp"
#include "core/earth/box.hpp"
#include "pg/functions/draw_arguments.hpp"
#include "pg/functions/spatial_arguments.hpp"
#include "pg/search/search.hpp"

namespace nvdd::pg {
namespace {

// A user on longitude/latitude is always hidden as geography. Edges straight in degrees cannot go
// round a pole, and changing form only near one would itself say something of the position.
std::optional<PointValue> user_argument(Argument geom, double length, const Usage& usage) {
  std::optional<PointValue> user = position_argument(geom, length, usage);
  if (user) user->system = user->system.as_geography();
  return user;
}

void sql_search(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  constexpr Usage kUsage{"nvdd_search(NULL::places, %, r => 300, n => 5)"};
  struct Arguments {
    Argument poi, geom, r, n, model, iota, match, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user = user_argument(in.geom, largest_of(in.r, in.iota), kUsage);
  if (!user || !all_given(in.r, in.n, in.model)) return;
  Request request{sides_argument(in.n, kUsage), in.r.float8(), model_argument(in.model),
                  in.iota.optional_float8()};
  require_concealing(request.model);
  const bool is_shared = request.model == Model::kCell;
  if (is_shared && !request.iota) request.iota = iota_of_providers(table);
  request = sized_for(*user, request);
  // A random space would not be the same when the statement comes to this call.
  if (SpiScope::current().caller.only_collects && !is_shared) return;
  const System& system = user->system;
  const PolygonValue space =
      convex_value(system, space_for(system.surface, user->point, request, process_random()));
  const Box box = bounds_of(system.surface, space.polygons);
  search(select_places(table, in.geom_column.optional_name(), in.match.optional_datum()),
         {system, box, {request.r, std::nullopt}, {}, /*is_for_whole_zone=*/false, &space},
         user->point, [&](TupleTableSlot* row, double /*distance*/) { result.add(row); });
}

void sql_candidates(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  struct Arguments {
    Argument poi, poly, match, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  if (!in.poly.is_given()) return;
  PolygonValue space = polygon_argument(in.poly, takes_space("nvdd_candidates(NULL::places, %)"));
  search_space(select_places(table, in.geom_column.optional_name(), in.match.optional_datum()),
               std::move(space))
      .consume([&](TupleTableSlot* row, Point /*location*/) { result.add(row); });
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_search, nvdd::pg::rows_of_places<nvdd::pg::sql_search>)
NVDD_FUNCTION(nvdd_candidates, nvdd::pg::rows_of_places<nvdd::pg::sql_candidates>)
