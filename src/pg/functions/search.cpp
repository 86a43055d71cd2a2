// The SQL functions that search: conceal once, fetch candidates, refine by the true position.
#include <algorithm>
#include <optional>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/keyed.hpp"
#include "core/models/conceal.hpp"
#include "pg/arguments.hpp"
#include "pg/search/provider.hpp"
#include "pg/search/refine.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <executor/spi.h>
}

namespace nvdd::pg {
namespace {

// Where each function has these among its arguments; `poi` is always the first.
struct Positions {
  int match;
  int geom_column;
};

Oid row_type_of(FunctionCallInfo fcinfo) { return get_fn_expr_argtype(fcinfo->flinfo, 0); }

std::optional<Places> open_places(FunctionCallInfo fcinfo, Positions at) {
  return Places::open(row_type_of(fcinfo), PG_ARGISNULL(at.geom_column)
                                               ? nullptr
                                               : NameStr(*PG_GETARG_NAME(at.geom_column)));
}

std::optional<Datum> optional_datum(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  return PG_GETARG_DATUM(position);
}

// A user on longitude/latitude is always hidden as geography. Edges straight in degrees cannot go
// round a pole, and changing form only near one would itself say something of the position.
std::optional<PointValue> user_argument(FunctionCallInfo fcinfo) {
  std::optional<PointValue> user = point_argument(fcinfo, 1);
  if (user) user->system = user->system.as_geography();
  return user;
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
void search(FunctionCallInfo fcinfo, ResultSet& result) {
  constexpr Positions kAt{6, 8};
  const std::optional<PointValue> user = user_argument(fcinfo);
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

  std::optional<Places> places = open_places(fcinfo, kAt);
  if (!places) return;
  const Provider provider(std::move(*places), system, optional_datum(fcinfo, kAt.match), fcinfo);
  refine(provider.around(space), *user, {request.r, std::nullopt}, result);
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
//
// Let the zone lie within z of its centre, and some k places within d of that centre. Any point of
// the zone has those k within d + z, so its k nearest are within d + 2z of the centre. Neither
// round depends on where in the zone the user is.
void nearest(FunctionCallInfo fcinfo, ResultSet& result) {
  constexpr Positions kAt{5, 7};
  // PostGIS picks a line's nearest point on the sphere, and then measures on the spheroid.
  constexpr double kSlack = 1.0001;
  const std::optional<PointValue> user = user_argument(fcinfo);
  if (!user || any_null(fcinfo, {2, 4})) return;
  const int k = PG_GETARG_INT32(2);
  if (k < 0) throw Error(kInvalidParameter, "k must not be negative");
  if (PG_ARGISNULL(3)) throw Error(kNullNotAllowed, "iota must not be null");
  const Circle zone =
      hiding_circle(*user, PG_GETARG_INT32(4), PG_GETARG_FLOAT8(3), optional_datum(fcinfo, 6));

  std::optional<Places> places = open_places(fcinfo, kAt);
  if (!places || k == 0) return;
  const Provider provider(std::move(*places), user->system, optional_datum(fcinfo, kAt.match),
                          fcinfo);
  Candidates candidates = provider.some_near(zone.centre, k);
  if (candidates.rows.size() == k) {  // with fewer, these are all there are
    const double witnessed = farthest(candidates, {user->system, zone.centre});
    candidates = provider.within({zone.centre, kSlack * (witnessed + 2 * zone.radius)});
    if (candidates.rows.size() < k) {
      throw Error(kWrongSetUp, "the provider returned fewer places than it had just shown",
                  "The places must not change within one statement.");
    }
  }
  refine(candidates, *user, {std::nullopt, k}, result);
}

// (poi, poly, match, geom_column)
void candidates(FunctionCallInfo fcinfo, ResultSet& result) {
  constexpr Positions kAt{2, 3};
  if (PG_ARGISNULL(1)) return;
  PolygonValue space = polygon_argument(fcinfo, 1);
  std::optional<Places> places = open_places(fcinfo, kAt);
  if (!places || space.empty()) return;
  if (!places->system.same_as(space.system)) space = as_geography(space);
  const Provider provider(std::move(*places), space.system, optional_datum(fcinfo, kAt.match),
                          nullptr);
  Rows rows = provider.meeting(space).rows;
  while (TupleTableSlot* row = rows.next()) result.add(row);
}

// What `Fill` allocates goes with the SPI connection; after an error, with the transaction.
template <void (*Fill)(FunctionCallInfo, ResultSet&)>
Datum rows_of_places(FunctionCallInfo fcinfo) {
  relation_of(row_type_of(fcinfo));
  ResultSet result(fcinfo);
  with_catalog_first([&] {
    pg_call(SPI_connect);
    Fill(fcinfo, result);
    return pg_call(SPI_finish);
  });
  PG_RETURN_VOID();
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_search, nvdd::pg::rows_of_places<nvdd::pg::search>)
NVDD_FUNCTION(nvdd_nearest, nvdd::pg::rows_of_places<nvdd::pg::nearest>)
NVDD_FUNCTION(nvdd_candidates, nvdd::pg::rows_of_places<nvdd::pg::candidates>)
