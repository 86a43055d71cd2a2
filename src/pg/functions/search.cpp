// The SQL functions that search. Each only chooses a zone, and hands it to the engine.
#include "pg/search/search.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/keyed.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "core/models/conceal.hpp"
#include "pg/arguments.hpp"
#include "pg/search/caller.hpp"

extern "C" {
#include <access/htup_details.h>
#include <utils/array.h>
#include <utils/timestamp.h>
}

namespace nvdd::pg {
namespace {

Emit whole_rows(ResultSet& result) {
  return [&result](TupleTableSlot* row, double /*distance*/) { result.add(row); };
}

// Emits (place, distance), with NULL for the columns that were not asked for.
Emit rows_with_distance(const Selection& selection, ResultSet& result) {
  return [&](TupleTableSlot* row, double distance) {
    const Places& places = selection.places;
    if (!selection.wanted[places.column_index]) row->tts_isnull[places.column_index] = true;
    const Datum place = pg_call([&] {
      return HeapTupleGetDatum(heap_form_tuple(places.columns, row->tts_values, row->tts_isnull));
    });
    result.add({place, Float8GetDatum(distance)});
  };
}

std::optional<std::vector<std::string>> names_argument(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  Datum* elements = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  pg_call([&] {
    deconstruct_array(PG_GETARG_ARRAYTYPE_P(position), NAMEOID, NAMEDATALEN, false, TYPALIGN_CHAR,
                      &elements, &nulls, &count);
  });
  std::vector<std::string> names;
  for (int i = 0; i < count; ++i) {
    if (nulls[i]) throw Error(kNullNotAllowed, "columns must not hold null");
    names.emplace_back(NameStr(*DatumGetName(elements[i])));
  }
  return names;
}

Wanted wanted_arguments(FunctionCallInfo fcinfo, int r_position, int k_position) {
  Wanted wanted{optional_float8(fcinfo, r_position), std::nullopt};
  if (!PG_ARGISNULL(k_position)) wanted.k = PG_GETARG_INT64(k_position);
  if (!wanted.r && !wanted.k) {
    throw Error(kNullNotAllowed, "give r, k or both",
                "r finds the places within a radius, and k the nearest ones.");
  }
  if (wanted.r && !(*wanted.r >= 0))
    throw Error(kInvalidParameter, "r must not be negative or NaN");
  if (wanted.k.value_or(0) < 0) throw Error(kInvalidParameter, "k must not be negative");
  return wanted;
}

std::optional<double> seconds_argument(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  const Interval& age = *PG_GETARG_INTERVAL_P(position);
  const double days = age.day + static_cast<double>(DAYS_PER_MONTH) * age.month;
  const double seconds = SECS_PER_DAY * days + static_cast<double>(age.time) / USECS_PER_SEC;
  if (seconds < 0) throw Error(kInvalidParameter, "max_age must not be negative");
  return seconds;
}

Box zone_argument(FunctionCallInfo fcinfo, int position, const PointValue& user) {
  const PolygonValue zone = polygon_argument(fcinfo, position);
  const Surface& surface = zone.system.surface;
  require_same_srid(user.system, zone.system);
  surface.check_position(user.point);
  if (!Region(surface, zone.polygons).covers(user.point)) {
    throw Error(kInvalidParameter, "zone does not cover geom",
                "Make it from the same point, with nvdd_cell or nvdd_cell_in.");
  }
  const std::vector<Ring>& shells = zone.polygons.shells;
  if (std::none_of(shells.begin(), shells.end(), [&](const Ring& shell) {
        const Box box = bounds_of(surface, shell);
        return box.low.x < box.high.x && box.low.y < box.high.y;
      })) {
    throw Error(kInvalidParameter, "zone has no area", "It would give the position away.");
  }
  return search_box(surface, zone.polygons);
}

// (poi, geom, r, k, iota, zone, match, columns, max_age, geom_column)
void near(FunctionCallInfo fcinfo, ResultSet& result) {
  const Wanted wanted = wanted_arguments(fcinfo, 2, 3);
  const std::optional<double> iota = optional_float8(fcinfo, 4);
  if (iota && !PG_ARGISNULL(5)) {
    throw Error(kInvalidParameter, "give zone or iota, not both", "iota sizes the default zone.");
  }
  if (std::optional<Error> use = other_use_of_provider(fcinfo)) throw Error(*use);
  const std::optional<PointValue> user = position_argument(fcinfo, 1);
  if (!user) return;
  const System system = user->system.as_geography();
  const Surface& surface = system.surface;
  const Box zone =
      PG_ARGISNULL(5)
          ? search_box(surface, box_zone(surface, public_cell(surface, user->point,
                                                              iota.value_or(kDefaultIota))))
          : zone_argument(fcinfo, 5, *user);
  const Selection selection = select_places(fcinfo, optional_name(fcinfo, 9),
                                            optional_datum(fcinfo, 6), names_argument(fcinfo, 7));
  search(selection, {system, {zone, 0}, wanted}, user->point,
         {nullptr, seconds_argument(fcinfo, 8)}, rows_with_distance(selection, result));
}

// A user on longitude/latitude is always hidden as geography. Edges straight in degrees cannot go
// round a pole, and changing form only near one would itself say something of the position.
std::optional<PointValue> user_argument(FunctionCallInfo fcinfo) {
  std::optional<PointValue> user = position_argument(fcinfo, 1);
  if (user) user->system = user->system.as_geography();
  return user;
}

// The searches of release 1.0.0 go on running the statements that they ran.
void search_and_warn(FunctionCallInfo fcinfo, const Selection& selection, const Question& question,
                     Point user, ResultSet& result) {
  if (const std::optional<Error> use = other_use_of_provider(fcinfo))
    warn(use->what(), use->hint());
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
void within(FunctionCallInfo fcinfo, ResultSet& result) {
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
  const Area area{bounds_of(system.surface, space.polygons), 0, &space};
  search_and_warn(fcinfo,
                  select_places(fcinfo, optional_name(fcinfo, 8), optional_datum(fcinfo, 6)),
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
void nearest(FunctionCallInfo fcinfo, ResultSet& result) {
  const std::optional<PointValue> user = user_argument(fcinfo);
  if (!user || any_null(fcinfo, {2, 4})) return;
  const int k = PG_GETARG_INT32(2);
  if (k < 0) throw Error(kInvalidParameter, "k must not be negative");
  if (PG_ARGISNULL(3)) throw Error(kNullNotAllowed, "iota must not be null");
  const Circle zone =
      hiding_circle(*user, PG_GETARG_INT32(4), PG_GETARG_FLOAT8(3), optional_datum(fcinfo, 6));
  const Area area{{zone.centre, zone.centre}, zone.radius};
  search_and_warn(fcinfo,
                  select_places(fcinfo, optional_name(fcinfo, 7), optional_datum(fcinfo, 5)),
                  {user->system, area, {std::nullopt, k}}, user->point, result);
}

// (poi, poly, match, geom_column)
void candidates(FunctionCallInfo fcinfo, ResultSet& result) {
  if (PG_ARGISNULL(1)) return;
  PolygonValue space = polygon_argument(fcinfo, 1);
  search_space(select_places(fcinfo, optional_name(fcinfo, 3), optional_datum(fcinfo, 2)),
               std::move(space), whole_rows(result));
}

template <void (*Fill)(FunctionCallInfo, ResultSet&)>
Datum rows_of_places(FunctionCallInfo fcinfo) {
  relation_of(get_fn_expr_argtype(fcinfo->flinfo, 0));
  ResultSet result(fcinfo);
  connected([&] { Fill(fcinfo, result); });
  PG_RETURN_VOID();
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_near, nvdd::pg::rows_of_places<nvdd::pg::near>)
NVDD_FUNCTION(nvdd_search, nvdd::pg::rows_of_places<nvdd::pg::within>)
NVDD_FUNCTION(nvdd_nearest, nvdd::pg::rows_of_places<nvdd::pg::nearest>)
NVDD_FUNCTION(nvdd_candidates, nvdd::pg::rows_of_places<nvdd::pg::candidates>)
