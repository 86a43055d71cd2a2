// nvdd_near and nvdd_candidates_near. The first chooses the public cells of a point or a route, or
// checks the zone that the caller gave, and hands those to the search engine. The second is given
// only the zone.
#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/cells/route_zones.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "pg/functions/spatial_arguments.hpp"
#include "pg/postgis/ground_size.hpp"
#include "pg/search/search.hpp"

extern "C" {
#include <access/htup_details.h>
}

namespace nvdd::pg {
namespace {

// The engine also fetches columns for its own use, such as the spatial one.
void clear_unrequested_columns(const PlaceQuery& place_query, TupleTableSlot* row) {
  pg_call([&] { slot_getallattrs(row); });
  for (int i = 0; i < place_query.places.columns->natts; ++i) {
    row->tts_isnull[i] |= !place_query.is_fetched[i];
  }
}

// Emits (place, distance).
Emit rows_with_distance(const PlaceQuery& place_query, ResultSet& result) {
  return [&](TupleTableSlot* row, double distance) {
    const SpatialTable& places = place_query.places;
    clear_unrequested_columns(place_query, row);
    const Datum place = pg_call([&] {
      return HeapTupleGetDatum(heap_form_tuple(places.columns, row->tts_values, row->tts_isnull));
    });
    result.add({place, Float8GetDatum(distance)});
  };
}

Cutoff cutoff_arguments(Argument r, Argument k, const char* example) {
  Cutoff cutoff{r.optional_float8(), std::nullopt};
  if (k.is_given()) cutoff.k = k.int8();
  if (!cutoff.r && !cutoff.k) {
    throw Error(
        kNullNotAllowed, "give r, k or both",
        std::string("r finds the places within a radius, and k the nearest ones: ") + example);
  }
  if (cutoff.r && !(*cutoff.r >= 0)) {
    throw Error(kInvalidParameter, "r must not be negative or NaN");
  }
  if (cutoff.k.value_or(0) < 0) throw Error(kInvalidParameter, "k must not be negative");
  return cutoff;
}

// The box of a zone that the caller chose. The provider learns this box.
Box box_of_zone(Argument argument, const PointValue& user) {
  const PolygonValue zone =
      polygon_argument(argument, takes_zone("nvdd_near(NULL::places, geom, r => 300, zone => %)"));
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

Box public_zone(const PointValue& user, std::optional<double> iota) {
  const Surface surface = user.system.surface.as_sphere();
  const double size = iota ? *iota : default_iota(user.system, user.point);
  return search_box(surface, box_zone(surface, public_cell(surface, user.point, size)));
}

void require_fit_for_route(const Cutoff& cutoff, Argument zone) {
  if (!cutoff.r) {
    throw Error(kNullNotAllowed, "a search along a route needs r",
                "k then keeps the nearest: nvdd_near(NULL::places, geom, r => 300, k => 5)");
  }
  if (zone.is_given()) {
    throw Error(kInvalidParameter, "a route has zones of its own",
                "Leave zone out: nvdd_near(NULL::places, geom, r => 300)");
  }
}

void sql_near(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  struct Arguments {
    Argument poi, geom, r, k, iota, zone, match, columns, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const Cutoff cutoff =
      cutoff_arguments(in.r, in.k, "nvdd_near(NULL::places, geom, r => 300, k => 5)");
  if (all_given(in.iota, in.zone)) {
    throw Error(kInvalidParameter, "give zone or iota, not both", "iota sizes the default zone.");
  }
  const std::optional<double> iota =
      in.iota.is_given() ? in.iota.float8() : iota_of_providers(table);
  const auto selected = [&] {
    return select_places(table, in.geom_column.optional_name(), in.match.optional_datum(),
                         columns_argument(in.columns));
  };
  if (const std::optional<RouteValue> route = route_argument(in.geom, largest_of(in.r, in.iota))) {
    require_fit_for_route(cutoff, in.zone);
    if (route->paths.empty()) return;
    const std::vector<Box> zones =
        route_zones(route->system.surface, route->paths,
                    iota ? *iota : default_iota(route->system, route->paths));
    const PlaceQuery place_query = selected();
    search_along(place_query, zones, *route, cutoff, rows_with_distance(place_query, result));
    return;
  }
  const std::optional<PointValue> user = position_argument(
      in.geom, largest_of(in.r, in.iota), {"nvdd_near(NULL::places, %, r => 300)"});
  if (!user) return;
  const System system = user->system.as_geography();
  const Box zone = in.zone.is_given() ? box_of_zone(in.zone, *user) : public_zone(*user, iota);
  const PlaceQuery place_query = selected();
  search(place_query, {system, zone, cutoff}, user->point, rows_with_distance(place_query, result));
}

void sql_candidates_near(FunctionCallInfo fcinfo, Oid table, ResultSet& result) {
  constexpr PolygonUsage kUsage = takes_zone("nvdd_candidates_near(NULL::places, %, k => 5)");
  struct Arguments {
    Argument poi, zone, r, k, match, columns, max_rows, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const Cutoff cutoff =
      cutoff_arguments(in.r, in.k, kUsage.call_with(kUsage.made_from_point).c_str());
  const std::size_t max_rows = in.max_rows.is_given() ? max_rows_argument(in.max_rows) : kAllRows;
  if (!in.zone.is_given()) return;
  const PolygonValue zone = zone_argument(in.zone, largest_of(in.r), kUsage);
  if (zone.empty()) return;
  const PlaceQuery place_query =
      select_places(table, in.geom_column.optional_name(), in.match.optional_datum(),
                    columns_argument(in.columns));
  const Box box = search_box(zone.system.surface, zone.polygons);
  search_zone(place_query, {zone.system.as_geography(), box, cutoff, {max_rows}})
      .consume([&](TupleTableSlot* row, Point /*location*/) {
        clear_unrequested_columns(place_query, row);
        result.add(row);
      });
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_near, nvdd::pg::rows_of_places<nvdd::pg::sql_near>)
NVDD_FUNCTION(nvdd_candidates_near, nvdd::pg::rows_of_places<nvdd::pg::sql_candidates_near>)
