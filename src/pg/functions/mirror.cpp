// nvdd_mirror, which turns a zone into tiles and refreshes them, and nvdd_mirror_tiles, which lists
// the tiles that a target has.
#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "core/base/error.hpp"
#include "core/cells/choice.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/cells/route_zones.hpp"
#include "core/earth/box.hpp"
#include "pg/base/results.hpp"
#include "pg/functions/spatial_arguments.hpp"
#include "pg/ledger/mark.hpp"
#include "pg/mirror/refresh.hpp"
#include "pg/postgis/ground_size.hpp"
#include "pg/relations/grants.hpp"
#include "pg/relations/locking.hpp"

extern "C" {
#include <access/xact.h>
#include <access/xlog.h>
#include <utils/timestamp.h>
}

namespace nvdd::pg {
namespace {

// A zone that is exactly one tile is fetched alone, without its neighbours. But a person's cell
// looks like a small tile, and the provider must not hear that. So a small one is taken for a tile
// only if the ledger already has it.
std::optional<Tile> as_one_tile(const PolygonValue& zone, int least_level, const Ledger& ledger) {
  const Surface& surface = zone.system.surface;
  const Polygons& polygons = zone.polygons;
  if (surface.kind == Surface::kSphere || polygons.shells.size() != 1 ||
      !is_upright_rectangle(polygons.shells[0])) {
    return std::nullopt;
  }
  const std::optional<Tile> tile = tile_with_box(surface, bounding_box(polygons.shells[0]));
  if (!tile || tile->level >= least_level) return tile;
  const std::vector<LedgerEntry> entries = ledger.at(tile->box.low);
  const auto is_it = [&](const LedgerEntry& entry) {
    return entry.srid == zone.system.srid && is_same(entry.tile, tile->box);
  };
  return std::any_of(entries.begin(), entries.end(), is_it) ? tile : std::nullopt;
}

// A route stands for the zones in which nvdd_near would search along it.
PolygonValue zone_or_route(Argument zone, double length) {
  const std::optional<RouteValue> route = route_argument(zone, length);
  if (!route) {
    return zone_argument(
        zone, length,
        takes_zone("nvdd_mirror(source => 'places', target => 'nearby', zone => %, r => 300)"));
  }
  const auto& [system, paths] = *route;
  // The zones are boxes, whose sides are straight in degrees.
  PolygonValue zones{System::of(SpatialType::kGeometry, system.srid), {}, 0};
  for (const Box& box : route_zones(system.surface, paths, default_iota(system, paths))) {
    append(zones.polygons, box_zone(zones.system.surface, box));
  }
  return zones;
}

double seconds_argument(Argument max_age) {
  const Interval& age = *DatumGetIntervalP(max_age.datum());
  const double days = age.day + static_cast<double>(DAYS_PER_MONTH) * age.month;
  const double seconds = SECS_PER_DAY * days + static_cast<double>(age.time) / USECS_PER_SEC;
  if (seconds < 0) throw Error(kInvalidParameter, "max_age must not be negative");
  return seconds;
}

Datum sql_mirror(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument source, target, zone, r, tile, max_age, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  if (!all_given(in.source, in.target, in.r, in.max_age)) {
    throw Error(kNullNotAllowed, "source, target, r and max_age must not be null");
  }
  if (!in.zone.is_given()) PG_RETURN_NULL();
  const PolygonValue zone = zone_or_route(in.zone, largest_of(in.r, in.tile));
  const Surface& surface = zone.system.surface;
  const double r = in.r.float8();
  surface.check_length("r", r);
  const double max_age = seconds_argument(in.max_age);
  if (zone.empty()) PG_RETURN_NULL();
  const Box box = search_box(surface, zone.polygons);
  // A default tile is 16 default cells.
  const double tile =
      in.tile.is_given() ? in.tile.float8() : 4 * default_iota(zone.system, heart_of(surface, box));
  std::vector<Tile> tiles =
      tiles_over(surface, grown(surface, box, with_margin(surface, box, r)), tile);

  if (XactReadOnly) {
    throw Error(kReadOnly, "nvdd_mirror cannot run in a read-only transaction",
                "Call it on the primary. A standby serves the rows once it has replayed them.");
  }
  std::int64_t fetched = 0;
  SpiScope::run([&] {
    const Oid source = relation_argument(in.source);
    const Oid target = relation_argument(in.target);
    const Pairing pairing = Pairing::of(source, target, in.geom_column.optional_name());
    Ledger ledger(target);
    const Mark mark{pairing.target, pairing.source.places.table,
                    pg_call([&] { return get_func_namespace(fcinfo->flinfo->fn_oid); })};
    const std::optional<Tile> only =
        r == 0 ? as_one_tile(zone, level_of(surface, tile), ledger) : std::nullopt;
    if (only) tiles = {*only};
    fetched = refresh(pairing, mark, ledger, zone.system.as_geography(), tiles, max_age);
  });
  return Int64GetDatum(fetched);
}

Datum sql_mirror_tiles(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument target;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  ResultSet result(fcinfo);
  if (!in.target.is_given()) PG_RETURN_VOID();
  SpiScope::run([&] {
    const Oid target = relation_argument(in.target);
    require_owner(target);
    const Lineage lineage = Lineage::of(target);
    if (lineage.has_foreign_table || lineage.has_view) throw unfit_target();
    // Several roles may each have an entry for a tile. The tile's rows are from the latest.
    using Key = std::tuple<std::int32_t, double, double, double, double>;
    std::map<Key, TimestampTz> tiles;
    for (const LedgerEntry& entry : Ledger(target).all()) {
      const Box& box = entry.tile;
      const Key key{entry.srid, box.low.x, box.low.y, box.high.x, box.high.y};
      TimestampTz& latest = tiles.emplace(key, DT_NOBEGIN).first->second;
      latest = std::max(latest, entry.fetched);
    }
    for (const auto& [key, fetched] : tiles) {
      const auto [srid, west, south, east, north] = key;
      result.add({polygons_datum(System::of(SpatialType::kGeometry, srid),
                                 {{corners_of({{west, south}, {east, north}})}}),
                  TimestampTzGetDatum(fetched)});
    }
  });
  PG_RETURN_VOID();
}

Datum sql_guard_mirror(FunctionCallInfo fcinfo) {
  if (!CALLED_AS_TRIGGER(fcinfo)) throw Error(kInternal, "not called as a trigger");
  guard_mirror(*reinterpret_cast<const TriggerData*>(fcinfo->context));
  return Datum{0};
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_mirror, nvdd::pg::sql_mirror)
NVDD_FUNCTION(nvdd_mirror_tiles, nvdd::pg::sql_mirror_tiles)
NVDD_FUNCTION(nvdd_guard_mirror, nvdd::pg::sql_guard_mirror)
