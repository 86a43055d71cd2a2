// nvdd_near: it chooses a cell or checks a zone, and hands that to the engine.
#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "pg/search/calling_statement.hpp"
#include "pg/search/search.hpp"

extern "C" {
#include <access/htup_details.h>
#include <utils/array.h>
}

namespace nvdd::pg {
namespace {

// Emits (place, distance), with NULL for the columns that were not asked for.
Emit rows_with_distance(const Selection& selection, ResultSet& result) {
  return [&](TupleTableSlot* row, double distance) {
    const SpatialTable& places = selection.places;
    for (int i = 0; i < places.columns->natts; ++i) row->tts_isnull[i] |= !selection.wanted[i];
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
  if (wanted.r && !(*wanted.r >= 0)) {
    throw Error(kInvalidParameter, "r must not be negative or NaN");
  }
  if (wanted.k.value_or(0) < 0) throw Error(kInvalidParameter, "k must not be negative");
  return wanted;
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
void near(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  const Wanted wanted = wanted_arguments(fcinfo, 2, 3);
  const std::optional<double> iota = optional_float8(fcinfo, 4);
  if (iota && !PG_ARGISNULL(5)) {
    throw Error(kInvalidParameter, "give zone or iota, not both", "iota sizes the default zone.");
  }
  check_other_uses_of_providers(fcinfo, true);
  const std::optional<PointValue> user = position_argument(
      fcinfo, 1, wanted.r.value_or(iota.value_or(PG_ARGISNULL(5) ? kDefaultIota : 0)));
  if (!user) return;
  const System system = user->system.as_geography();
  const Surface& surface = system.surface;
  const Box zone =
      PG_ARGISNULL(5)
          ? search_box(surface, box_zone(surface, public_cell(surface, user->point,
                                                              iota.value_or(kDefaultIota))))
          : zone_argument(fcinfo, 5, *user);
  const Selection selection = select_places(table, optional_name(fcinfo, 9),
                                            optional_datum(fcinfo, 6), names_argument(fcinfo, 7));
  search(selection, {system, {zone, 0}, wanted}, user->point,
         {nullptr, max_age_argument(fcinfo, 8)}, rows_with_distance(selection, result));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_near, nvdd::pg::rows_of_places<nvdd::pg::near>)
