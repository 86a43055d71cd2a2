#include "pg/crowds/cell_lookup.hpp"

#include <string>
#include <utility>
#include <vector>

#include "core/base/invariant.hpp"
#include "core/cells/choice.hpp"
#include "core/earth/box.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/sources/plan_checks.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {
namespace {

// Called when no cell was found. If the column declares no SRID, the user's cell could be a row
// with another SRID, and that must be an error.
void require_one_srid(const SpatialTable& map, const System& system) {
  if (map.declared_srid != 0) return;
  Rows strays = Cursor("SELECT true FROM " + map.table + " WHERE " + postgis_name("st_srid") + "(" +
                           map.column + ") OPERATOR(pg_catalog.<>) " + std::to_string(system.srid) +
                           " LIMIT 1",
                       {}, {Planning::kGeneric})
                    .finish();
  if (strays.size() > 0) throw MixedColumn();
  strays.release();
}

Error foreign_map() {
  return {
      kWrongObjectType, "cells must not reach a foreign table",
      "The look-up holds the position. Copy the map into a local table or a materialized view."};
}

Rows rows_around(const SpatialTable& map, const System& system, Point point) {
  Parameters parameters;
  std::string condition;
  const bool is_flat = system.type == SpatialType::kGeometry;
  const std::vector<Box> copies =
      copies_of(is_flat ? system.surface : Surface::plane(), {point, point});
  for (const Box& copy : copies) {
    // The point is passed as a polygon, which stores its box. A point's box would be computed again
    // for each entry of the index.
    const Datum probe =
        is_flat ? polygons_datum(system, {{corners_of(copy)}}) : point_datum(system, point);
    condition += (condition.empty() ? "" : " OR ") + map.column + postgis_operator("&&") +
                 parameters.add(type_oid(system.type), probe);
  }
  const std::string select = "SELECT " + map.column + " FROM " + map.table + " WHERE ";
  // The plan is generic, so that the position is in no plan. A generic plan expects many rows, and
  // would choose a slower bitmap scan.
  Cursor cursor = with_settings({{"enable_bitmapscan", copies.size() == 1 ? "off" : nullptr}}, [&] {
    return Cursor(select + condition, parameters, {Planning::kGeneric});
  });
  const bool stays_here =
      (map.is_plain() && !map.lineage.has_row_policy) || !calls_unknown_code(cursor.queries());
  // What a policy reads shows only in the plan, as does a partition that was attached just now.
  if (remote_table_in(cursor.plan())) throw foreign_map();
  NVDD_INVARIANT(map.lineage.remote.empty(),
                 "a statement that holds the position stays on this server");
  if (stays_here) return cursor.finish();
  // Unknown code in a view or policy would be run for the user's cell alone, and so learn it.
  // Reading the whole map runs that code for every cell.
  cursor.close();
  return Cursor(select + map.column + " IS NOT NULL", {}).finish();
}

// Looks only at the rows whose SRID is that of `system`.
std::optional<PolygonValue> cell_among(const SpatialTable& map, System system,
                                       const PointValue& user) {
  const std::optional<Point> point = converted_faithfully(user.system, system, user.point);
  if (!point) return std::nullopt;
  std::optional<PolygonValue> cell;
  CellChoice choice(system.surface, *point);
  Rows rows = rows_around(map, system, *point);
  MemoryContext lasting = CurrentMemoryContext;
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const Datum value = field_of(row, 0).value();
    DecodedShape decoded = decoded_in_lines(system.type, value);
    if (decoded.srid != system.srid) return;
    if (!decoded.shape.paths.empty()) {
      throw Error(kInvalidParameter, "cells must hold polygons",
                  "To make cells from a table of people, run: CREATE TABLE crowd AS SELECT * FROM "
                  "nvdd_partition('people', k => 1000);");
    }
    check_coordinates(system.surface, decoded.shape.polygons);
    if (!choice.offer(decoded.shape.polygons)) return;
    MemoryContextSwitchTo(lasting);
    const Datum datum = decoded.is_polygonal
                            ? pg_call([&] { return PointerGetDatum(PG_DETOAST_DATUM_COPY(value)); })
                            : polygons_datum(system, decoded.shape.polygons);
    cell = PolygonValue{system, std::move(decoded.shape.polygons), datum};
  });
  rows.release();
  return cell;
}

// A table made from nvdd_partition declares no SRID, and reading it costs a statement. So the SRID
// of the last look-up is tried first. Finding a cell with it proves that it is still right.
struct LastMap {
  Oid relation = InvalidOid;
  System system{};
} last_map;

std::optional<PolygonValue> look_up(const SpatialTable& map, const PointValue& user) {
  if (map.declared_srid == 0 && last_map.relation == map.relation &&
      last_map.system.type == map.type && (last_map.system.srid == 0) == (user.system.srid == 0)) {
    if (std::optional<PolygonValue> cell = cell_among(map, last_map.system, user)) return cell;
  }
  const std::optional<System> system = map.find_system();
  if (!system) return std::nullopt;
  map.require_comparable(*system, user.system);
  std::optional<PolygonValue> cell = cell_among(map, *system, user);
  if (!cell) require_one_srid(map, *system);
  last_map = {map.relation, *system};
  return cell;
}

}  // namespace

std::optional<PolygonValue> cell_holding(const SpatialTable& map, const PointValue& user) {
  if (!map.lineage.remote.empty()) throw foreign_map();
  std::optional<PolygonValue> cell = look_up(map, user);
  // A reloaded map looks empty to an old snapshot. Treating the user as off the map could give them
  // a smaller zone.
  if (!cell && SpiScope::current().has_outdated_snapshot()) throw try_again("the map was reloaded");
  return cell;
}

}  // namespace nvdd::pg
