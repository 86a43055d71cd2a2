// nvdd_search, nvdd_nearest and nvdd_candidates. The first two choose a zone from a random draw or
// a secret key, and hand it to the search engine. The third is given a polygon to search.
#include <algorithm>
#include <optional>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/keyed.hpp"
#include "core/earth/box.hpp"
#include "core/models/conceal.hpp"
#include "pg/base/varlena.hpp"
#include "pg/functions/draw_arguments.hpp"
#include "pg/functions/spatial_arguments.hpp"
#include "pg/search/calling_statement.hpp"
#include "pg/search/search.hpp"

namespace nvdd::pg {
namespace {

Emit whole_rows(ResultSet& result) {
  return [&result](TupleTableSlot* row, double /*distance*/) { result.add(row); };
}

// A user on longitude/latitude is always hidden as geography. Edges straight in degrees cannot go
// round a pole, and changing form only near one would itself say something of the position.
std::optional<PointValue> user_argument(Argument geom, double length, const Usage& usage) {
  std::optional<PointValue> user = position_argument(geom, length, usage);
  if (user) user->system = user->system.as_geography();
  return user;
}

// Where nvdd_near refuses a statement that could leak the answer, these functions only warn.
// Programs written for nvdd 1.0 must keep working.
void search_and_warn(FunctionCallInfo fcinfo, const PlaceQuery& place_query,
                     const SearchRequest& request, Point user, ResultSet& result) {
  check_other_uses_of_providers(fcinfo, OnLeak::kWarn);
  search(place_query, request, user, {/*caller_to_check=*/fcinfo}, whole_rows(result));
}

double keyed_iota(const Request& request) {
  if (request.model != Model::kUniform) {
    throw Error(kInvalidParameter, "a key cannot be used with a published model",
                "Leave model at its default.");
  }
  if (!request.iota) {
    throw Error(
        kNullNotAllowed, "a key needs an iota",
        "Keep one iota for each key. If it followed r, each radius would show another tiling.");
  }
  return *request.iota;
}

void sql_search(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  constexpr Usage kUsage{"nvdd_search(NULL::places, %, r => 300, n => 5)"};
  struct Arguments {
    Argument poi, geom, r, n, model, iota, match, key, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user = user_argument(in.geom, largest_of(in.r, in.iota), kUsage);
  if (!user || !all_given(in.r, in.n, in.model)) return;
  const Request request{sides_argument(in.n, kUsage), in.r.float8(), model_argument(in.model),
                        in.iota.optional_float8()};
  require_concealing(request.model);
  const System& system = user->system;
  const std::optional<Datum> key = in.key.optional_datum();
  Ring ring = key ? conceal_keyed(system.surface, user->point, request.n, request.r,
                                  keyed_iota(request), bytes_of(*key))
                  : conceal(system.surface, user->point, request, process_random());
  const PolygonValue space = convex_value(system, std::move(ring));
  const Area area{bounds_of(system.surface, space.polygons), 0, &space};
  search_and_warn(fcinfo,
                  select_places(table, in.geom_column.optional_name(), in.match.optional_datum()),
                  {system, area, {request.r, std::nullopt}}, user->point, result);
}

// A circle around a zone of area pi iota^2 that holds the user: a key's cell, or a fresh draw's.
Circle hiding_circle(const PointValue& user, int n, double iota, std::optional<Datum> key) {
  const Surface& surface = user.system.surface;
  if (key) {
    return enclosing_circle(surface, keyed_cell(surface, user.point, iota, bytes_of(*key))).value();
  }
  // The ring is rotated to its least vertex, as it would be sent. Otherwise the rounding of a sum
  // over its vertices could show which one was drawn first.
  Ring space = conceal(surface, user.point, {n, 0, Model::kUniform, iota}, process_random());
  std::rotate(space.begin(), space.begin() + static_cast<std::ptrdiff_t>(least_vertex(space)),
              space.end());
  return enclosing_circle(surface, anonymity_zone(surface, space, 0)).value();
}

void sql_nearest(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  constexpr Usage kUsage{"nvdd_nearest(NULL::places, %, k => 10, iota => 500, n => 5)"};
  struct Arguments {
    Argument poi, geom, k, iota, n, match, key, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user = user_argument(in.geom, largest_of(in.iota), kUsage);
  if (!user || !all_given(in.k, in.n)) return;
  const int k = in.k.int4();
  if (k < 0) throw Error(kInvalidParameter, "k must not be negative");
  if (!in.iota.is_given()) throw Error(kNullNotAllowed, "iota must not be null");
  const Circle zone =
      hiding_circle(*user, sides_argument(in.n, kUsage), in.iota.float8(), in.key.optional_datum());
  const Area area{{zone.centre, zone.centre}, zone.radius};
  const Cutoff cutoff{std::nullopt, k};
  const PlaceQuery place_query =
      select_places(table, in.geom_column.optional_name(), in.match.optional_datum());
  search_and_warn(fcinfo, place_query, {user->system, area, cutoff}, user->point, result);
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
NVDD_FUNCTION(nvdd_nearest, nvdd::pg::rows_of_places<nvdd::pg::sql_nearest>)
NVDD_FUNCTION(nvdd_candidates, nvdd::pg::rows_of_places<nvdd::pg::sql_candidates>)
