// The SQL functions of cells: from a point to its zone, and from a zone to what stands for it.
#include <optional>
#include <string_view>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/mask.hpp"
#include "core/cells/public.hpp"
#include "core/crowds/blocks.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "pg/base/arguments.hpp"
#include "pg/crowds/cell_lookup.hpp"
#include "pg/crowds/census.hpp"
#include "pg/postgis/zone_transform.hpp"
#include "pg/tables/cursor.hpp"
#include "pg/tables/naming.hpp"

namespace nvdd::pg {
namespace {

double slack_argument(FunctionCallInfo fcinfo, int position, const Surface& surface) {
  if (PG_ARGISNULL(position)) throw Error(kNullNotAllowed, "slack must not be null");
  surface.check_size("slack", PG_GETARG_FLOAT8(position));
  return PG_GETARG_FLOAT8(position);
}

bool previous_covers(FunctionCallInfo fcinfo, int position, const PointValue& user) {
  if (PG_ARGISNULL(position)) return false;
  const PolygonValue previous = polygon_argument(fcinfo, position);
  if (previous.empty()) return false;
  require_same_srid(user.system, previous.system);
  return Region(user.system.surface, previous.polygons).covers(user.point);
}

// (geom, iota, slack, previous)
Datum cell(FunctionCallInfo fcinfo) {
  const double iota = optional_float8(fcinfo, 1).value_or(kDefaultIota);
  const std::optional<PointValue> user = position_argument(fcinfo, 0, iota);
  if (!user) PG_RETURN_NULL();
  const Surface& surface = user->system.surface;
  const Box box = public_cell(surface, user->point, iota);
  const double slack = slack_argument(fcinfo, 2, surface);
  if (previous_covers(fcinfo, 3, *user)) return PG_GETARG_DATUM(3);
  return polygons_datum(user->system, box_zone(surface, box, slack));
}

// The zone for a cell of a map: the same bytes for everyone in it.
Datum zone_of_cell(PolygonValue cell, const PointValue& user, double slack) {
  const Surface& surface = user.system.surface;
  // Such a box is no one ring on the sphere.
  if (slack > 0 && surface.kind == Surface::kSphere && is_vast(cell)) {
    const System flat = System::of(SpatialType::kGeometry, user.system.srid);
    if (!cell.system.same_as(flat)) cell = transferred(cell, flat);
    cell = {flat,
            box_zone(flat.surface, bounds_of(flat.surface, cell.polygons), std::exchange(slack, 0)),
            0};
  }
  if (!cell.system.same_as(user.system)) {
    cell = transferred(cell, user.system);
    if (!Region(surface, cell.polygons).covers(user.point)) {
      throw Error(kOutOfRange, "the cell could not be carried into the point's system",
                  "Transform the map into the point's SRID.");
    }
  }
  if (slack == 0) return cell.datum;
  return polygons_datum(user.system, box_zone(surface, bounds_of(surface, cell.polygons), slack));
}

// (geom, cells, slack, previous, otherwise)
Datum cell_in_map(FunctionCallInfo fcinfo) {
  const std::optional<PointValue> user = position_argument(fcinfo, 0, largest_of(fcinfo, {2, 4}));
  if (!user || PG_ARGISNULL(1)) PG_RETURN_NULL();
  const Surface& surface = user->system.surface;
  surface.check_position(user->point);
  const double slack = slack_argument(fcinfo, 2, surface);
  // Now, so that a bad iota is an error for everyone, and not only off the map.
  std::optional<Box> fallback;
  if (!PG_ARGISNULL(4)) fallback = public_cell(surface, user->point, PG_GETARG_FLOAT8(4));
  if (previous_covers(fcinfo, 3, *user)) return PG_GETARG_DATUM(3);

  std::optional<Datum> zone;
  Reading::run([&] {
    std::optional<PolygonValue> cell =
        cell_holding(SpatialTable::open(relation_argument(fcinfo, 1), nullptr), *user);
    if (!cell) return;
    const Datum value = zone_of_cell(std::move(*cell), *user, slack);
    zone = pg_call([&] { return SPI_datumTransfer(value, false, -1); });
  });
  if (zone) return *zone;
  if (fallback) return polygons_datum(user->system, box_zone(surface, *fallback, slack));
  throw Error(kOutOfRange, "the point is in no cell of the map",
              "Pass an iota as otherwise, to get the public cell there.");
}

// (people, k, step, weight, geom_column)
Datum crowd_cells(FunctionCallInfo fcinfo) {
  ResultSet result(fcinfo);
  if (any_null(fcinfo, {0, 1, 2})) {
    throw Error(kNullNotAllowed, "people, k and step must not be null");
  }
  const People k = to_people("k", PG_GETARG_FLOAT8(1));
  if (k == 0) throw Error(kInvalidParameter, "k must be above zero");
  Reading::run([&] {
    const SpatialTable people =
        SpatialTable::open(relation_argument(fcinfo, 0), optional_name(fcinfo, 4));
    const std::optional<System> system = people.find_system();
    if (!system) throw too_few_people();
    const System flat = System::of(SpatialType::kGeometry, system->srid);
    partition_census(people, *system, optional_name(fcinfo, 3), PG_GETARG_FLOAT8(2), k,
                     [&](const Polygons& cell, double count) {
                       result.add({polygons_datum(flat, cell), Float8GetDatum(count)});
                     });
  });
  PG_RETURN_VOID();
}

// (zone, label [, within])
Datum mask_of_zone(FunctionCallInfo fcinfo) {
  const PolygonValue zone = polygon_argument(fcinfo, 0);
  if (zone.empty()) PG_RETURN_NULL();
  const Surface& surface = zone.system.surface;
  const std::string_view label = utf8_argument(fcinfo, 1);
  if (PG_NARGS() == 2) return point_datum(zone.system, mask(surface, zone.polygons, label));
  // A transform could differ in its last bits from one PROJ to the next, and move a pin.
  const PolygonValue land = area_argument(fcinfo, 2);
  require_same_srid(zone.system, land.system);
  return point_datum(
      zone.system, mask_within(surface, zone.polygons, label, land.system.surface, land.polygons));
}

// (zone, r)
Datum cover_of_zone(FunctionCallInfo fcinfo) {
  const PolygonValue zone = polygon_argument(fcinfo, 0);
  return polygons_datum(zone.system,
                        cover(zone.system.surface, zone.polygons, PG_GETARG_FLOAT8(1)));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_cell, nvdd::pg::cell)
NVDD_FUNCTION(nvdd_cell_in, nvdd::pg::cell_in_map)
NVDD_FUNCTION(nvdd_partition, nvdd::pg::crowd_cells)
NVDD_FUNCTION(nvdd_mask, nvdd::pg::mask_of_zone)
NVDD_FUNCTION(nvdd_cover, nvdd::pg::cover_of_zone)
