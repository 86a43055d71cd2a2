// The SQL functions of shared cells. nvdd_cell and nvdd_cell_in go from a point to its zone.
// nvdd_cover and nvdd_mask go from a zone to the polygon or the pin that stands for it.
#include <optional>
#include <string_view>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/choice.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/crowds/blocks.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "core/publish/mask.hpp"
#include "pg/base/results.hpp"
#include "pg/crowds/cell_lookup.hpp"
#include "pg/crowds/census.hpp"
#include "pg/functions/spatial_arguments.hpp"
#include "pg/postgis/ground_size.hpp"
#include "pg/postgis/zone_transform.hpp"
#include "pg/relations/locking.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {
namespace {

constexpr double kDefaultStep = 250;

double slack_argument(Argument slack, const Surface& surface) {
  if (!slack.is_given()) throw Error(kNullNotAllowed, "slack must not be null");
  surface.check_size("slack", slack.float8());
  return slack.float8();
}

// The box of the zone of the caller's last call, if that zone still holds the user. `call` is for
// the hint.
std::optional<Box> previous_box(Argument previous, const PointValue& user, std::string_view call) {
  if (!previous.is_given()) return std::nullopt;
  const PolygonValue zone = polygon_argument(
      previous, {{call}, "previous", "Pass the zone that the last call returned", "last_zone"});
  if (zone.empty()) return std::nullopt;
  require_same_srid(user.system, zone.system);
  if (!Region(user.system.surface, zone.polygons).covers(user.point)) return std::nullopt;
  return bounds_of(user.system.surface, zone.polygons);
}

Datum sql_cell(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument geom, iota, slack, previous;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user = position_argument(
      in.geom, largest_of(in.iota, in.slack), {"nvdd_cell(%)", Usage::kPassAPointOnIt});
  if (!user) PG_RETURN_NULL();
  const Surface& surface = user->system.surface;
  const auto cell_at = [&](Point point) {
    return public_cell(surface, point,
                       in.iota.is_given() ? in.iota.float8() : default_iota(user->system, point));
  };
  const Box box = cell_at(user->point);
  const double slack = slack_argument(in.slack, surface);
  const std::optional<Box> last =
      previous_box(in.previous, *user, "nvdd_cell(geom, slack => 60, previous => %)");
  if (last && holds_cell(surface, *last, cell_at(heart_of(surface, *last)))) {
    return in.previous.datum();
  }
  return polygons_datum(user->system, box_zone(surface, box, slack));
}

// Whether a zone holds the cell that its middle has today. The map may have changed.
bool holds_its_cell(const SpatialTable& map, const System& system, const Box& zone,
                    Argument otherwise) {
  const Surface& surface = system.surface;
  const Point heart = heart_of(surface, zone);
  std::optional<PolygonValue> cell = cell_holding(map, {system, heart});
  if (!cell) {
    return otherwise.is_given() &&
           holds_cell(surface, zone, public_cell(surface, heart, otherwise.float8()));
  }
  if (!cell->system.same_as(system)) cell = transferred(*cell, system);
  return holds_cell(surface, zone, bounds_of(surface, cell->polygons));
}

// A cell of a map as a zone in the user's own system. Everyone in the cell gets the same bytes.
Datum zone_of_cell(PolygonValue cell, const PointValue& user, double slack) {
  const Surface& surface = user.system.surface;
  // The grown box of a vast cell is not one ring on the sphere. So the slack is added in degrees,
  // and the conversion below cuts the box into pieces.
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

Datum sql_cell_in(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument geom, cells, slack, previous, otherwise;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user =
      position_argument(in.geom, largest_of(in.slack, in.otherwise),
                        {"nvdd_cell_in(%, 'crowd')", Usage::kPassAPointOnIt});
  if (!user || !in.cells.is_given()) PG_RETURN_NULL();
  const Surface& surface = user->system.surface;
  surface.check_position(user->point);
  const double slack = slack_argument(in.slack, surface);
  // Computed first, so that a bad `otherwise` is an error for everyone, and not only off the map.
  std::optional<Box> fallback;
  if (in.otherwise.is_given()) fallback = public_cell(surface, user->point, in.otherwise.float8());
  const std::optional<Box> last =
      previous_box(in.previous, *user, "nvdd_cell_in(geom, 'crowd', slack => 60, previous => %)");

  std::optional<Datum> zone;
  SpiScope::run([&] {
    const SpatialTable map = SpatialTable::open(relation_argument(in.cells), nullptr);
    if (last && holds_its_cell(map, user->system, *last, in.otherwise)) {
      zone = in.previous.datum();
      return;
    }
    std::optional<PolygonValue> cell = cell_holding(map, *user);
    if (!cell) return;
    const Datum value = zone_of_cell(std::move(*cell), *user, slack);
    zone = pg_call([&] { return SPI_datumTransfer(value, /*typByVal=*/false, -1); });
  });
  if (zone) return *zone;
  if (fallback) return polygons_datum(user->system, box_zone(surface, *fallback, slack));
  throw Error(kOutOfRange, "the point is in no cell of the map",
              "Pass an iota as otherwise, to get the public cell there.");
}

Datum sql_partition(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument people, k, step, weight, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  ResultSet result(fcinfo);
  if (!all_given(in.people, in.k)) {
    throw Error(kNullNotAllowed, "people and k must not be null");
  }
  const People k = to_people("k", in.k.float8());
  if (k == 0) throw Error(kInvalidParameter, "k must be above zero");
  SpiScope::run([&] {
    const SpatialTable people =
        SpatialTable::open(relation_argument(in.people), in.geom_column.optional_name());
    const std::optional<System> system = people.find_system();
    if (!system) throw too_few_people();
    const System flat = System::of(SpatialType::kGeometry, system->srid);
    const double step =
        in.step.optional_float8().value_or(kDefaultStep / unit_of(*system).metres.value_or(1));
    partition_census(people, *system, in.weight.optional_name(), step, k,
                     [&](const Polygons& cell, double count) {
                       result.add({polygons_datum(flat, cell), Float8GetDatum(count)});
                     });
  });
  PG_RETURN_VOID();
}

Datum sql_mask(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument zone, label, within;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const PolygonValue zone = polygon_argument(in.zone, takes_zone("nvdd_mask(%, id::text)"));
  if (zone.empty()) PG_RETURN_NULL();
  const Surface& surface = zone.system.surface;
  const std::string_view label = in.label.utf8();
  if (!in.within.is_given()) return point_datum(zone.system, mask(surface, zone.polygons, label));
  const PolygonValue land = area_argument(in.within);
  // `within` is never transformed: the last bits could differ between versions of PROJ, and that
  // could move a stored pin.
  require_same_srid(zone.system, land.system);
  return point_datum(
      zone.system, mask_within(surface, zone.polygons, label, land.system.surface, land.polygons));
}

Datum sql_cover(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument zone, r;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const PolygonValue zone =
      zone_argument(in.zone, in.r.float8(), takes_zone("nvdd_cover(%, r => 300)"));
  return polygons_datum(zone.system, cover(zone.system.surface, zone.polygons, in.r.float8()));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_cell, nvdd::pg::sql_cell)
NVDD_FUNCTION(nvdd_cell_in, nvdd::pg::sql_cell_in)
NVDD_FUNCTION(nvdd_partition, nvdd::pg::sql_partition)
NVDD_FUNCTION(nvdd_mask, nvdd::pg::sql_mask)
NVDD_FUNCTION(nvdd_cover, nvdd::pg::sql_cover)
