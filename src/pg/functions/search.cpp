// The searches from a drawn space or a key. Each only chooses a zone, and hands it to the engine.
#include "pg/search/search.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/keyed.hpp"
#include "core/earth/box.hpp"
#include "core/models/conceal.hpp"
#include "pg/search/calling_statement.hpp"

namespace nvdd::pg {
namespace {

Emit whole_rows(ResultSet& result) {
  return [&result](TupleTableSlot* row, double /*distance*/) { result.add(row); };
}

// A user on longitude/latitude is always hidden as geography. Edges straight in degrees cannot go
// round a pole, and changing form only near one would itself say something of the position.
std::optional<PointValue> user_argument(FunctionCallInfo fcinfo, double length) {
  std::optional<PointValue> user = position_argument(fcinfo, 1, length);
  if (user) user->system = user->system.as_geography();
  return user;
}

// These only warn where nvdd_near refuses, since released programs must keep working.
void search_and_warn(FunctionCallInfo fcinfo, const Selection& selection, const Question& question,
                     Point user, ResultSet& result) {
  check_other_uses_of_providers(fcinfo, false);
  search(selection, question, user, {fcinfo}, whole_rows(result));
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

// (poi, geom, r, n, model, iota, match, key, geom_column)
void within(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  const std::optional<PointValue> user = user_argument(fcinfo, largest_of(fcinfo, {2, 5}));
  if (!user || any_null(fcinfo, {2, 3, 4})) return;
  const Request request{PG_GETARG_INT32(3), PG_GETARG_FLOAT8(2), model_argument(fcinfo, 4),
                        optional_float8(fcinfo, 5)};
  require_concealing(request.model);
  const System& system = user->system;
  const std::optional<Datum> key = optional_datum(fcinfo, 7);
  Ring ring = key ? conceal_keyed(system.surface, user->point, request.n, request.r,
                                  keyed_iota(request), bytes_of(*key))
                  : conceal(system.surface, user->point, request, process_random());
  const PolygonValue space = convex_value(system, std::move(ring));
  const Area area{bounds_of(system.surface, space.polygons), 0, &space};
  search_and_warn(fcinfo, select_places(table, optional_name(fcinfo, 8), optional_datum(fcinfo, 6)),
                  {system, area, {request.r, std::nullopt}}, user->point, result);
}

// A circle around a zone of area pi iota^2 that holds the user: a key's cell, or a fresh draw's.
Circle hiding_circle(const PointValue& user, int n, double iota, std::optional<Datum> key) {
  const Surface& surface = user.system.surface;
  checked_sides(n);
  if (key) {
    return enclosing_circle(surface, keyed_cell(surface, user.point, iota, bytes_of(*key))).value();
  }
  // From the vertex at which a space is sent, so that not even the order of a sum shows the draw.
  Ring space = conceal(surface, user.point, {n, 0, Model::kUniform, iota}, process_random());
  std::rotate(space.begin(), space.begin() + static_cast<std::ptrdiff_t>(least_vertex(space)),
              space.end());
  return enclosing_circle(surface, anonymity_zone(surface, space, 0)).value();
}

// (poi, geom, k, iota, n, match, key, geom_column)
void nearest(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  const std::optional<PointValue> user = user_argument(fcinfo, largest_of(fcinfo, {3}));
  if (!user || any_null(fcinfo, {2, 4})) return;
  const int k = PG_GETARG_INT32(2);
  if (k < 0) throw Error(kInvalidParameter, "k must not be negative");
  if (PG_ARGISNULL(3)) throw Error(kNullNotAllowed, "iota must not be null");
  const Circle zone =
      hiding_circle(*user, PG_GETARG_INT32(4), PG_GETARG_FLOAT8(3), optional_datum(fcinfo, 6));
  const Area area{{zone.centre, zone.centre}, zone.radius};
  search_and_warn(fcinfo, select_places(table, optional_name(fcinfo, 7), optional_datum(fcinfo, 5)),
                  {user->system, area, {std::nullopt, k}}, user->point, result);
}

// (poi, poly, match, geom_column)
void candidates(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  if (PG_ARGISNULL(1)) return;
  PolygonValue space = polygon_argument(fcinfo, 1);
  search_space(select_places(table, optional_name(fcinfo, 3), optional_datum(fcinfo, 2)),
               std::move(space), whole_rows(result));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_search, nvdd::pg::rows_of_places<nvdd::pg::within>)
NVDD_FUNCTION(nvdd_nearest, nvdd::pg::rows_of_places<nvdd::pg::nearest>)
NVDD_FUNCTION(nvdd_candidates, nvdd::pg::rows_of_places<nvdd::pg::candidates>)
