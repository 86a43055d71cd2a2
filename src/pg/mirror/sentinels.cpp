#include "pg/mirror/sentinels.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "core/earth/box.hpp"
#include "pg/mirror/fetch.hpp"
#include "pg/postgis/values.hpp"
#include "pg/statements/execute.hpp"

extern "C" {
#include <access/table.h>
#include <access/tableam.h>
#include <access/transam.h>
#include <storage/bufmgr.h>
#include <utils/datum.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace nvdd::pg {
namespace {

struct RankedRow {
  Sentinel sentinel;
  TransactionId transaction;  // that wrote the row
  CommandId command;
  double off_centre;  // how far the row reaches from the middle of the column box

  // A DELETE that saw any row of the tile saw the oldest. Among rows of one age, the most central
  // is the least likely to belong to another tile too.
  bool is_better_than(const RankedRow& other) const {
    if (transaction != other.transaction) {
      return TransactionIdPrecedes(transaction, other.transaction);
    }
    return std::tie(command, off_centre) < std::tie(other.command, other.off_centre);
  }
};

// Calls visit(row) for the place, table, address, xmin and cmin of each row. The caller may have
// grants only on the copied columns, so the table's owner reads these.
template <typename Visit>
void for_each_row(const SpatialTable& target, const std::string& condition,
                  const Parameters& parameters, Visit visit) {
  Rows rows(columns_of({{"place", type_oid(target.type)},
                        {"part", OIDOID},
                        {"address", TIDOID},
                        {"writer", XIDOID},
                        {"command", CIDOID}}));
  execute_as_owner_of(target.relation,
                      "SELECT " + target.column + ", tableoid, ctid, xmin, cmin FROM " +
                          target.table + " WHERE " + condition,
                      parameters, rows);
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) { visit(row); });
  rows.release();
}

// Returns a copy of the place of the row at the sentinel's address, or 0 if there is none.
Datum place_at(const Sentinel& sentinel, const char* column) {
  Relation table = table_open(sentinel.table, NoLock);
  TupleTableSlot* row = table_slot_create(table, nullptr);
  Snapshot snapshot = RegisterSnapshot(GetTransactionSnapshot());
  ItemPointerData address = sentinel.address;
  Datum place = 0;
  if (ItemPointerGetBlockNumber(&address) < RelationGetNumberOfBlocks(table) &&
      table_tuple_fetch_row_version(table, &address, snapshot, row)) {
    bool is_null = false;
    const Datum stored = slot_getattr(row, get_attnum(sentinel.table, column), &is_null);
    if (!is_null) place = PointerGetDatum(PG_DETOAST_DATUM_COPY(stored));
  }
  ExecDropSingleTupleTableSlot(row);
  UnregisterSnapshot(snapshot);
  table_close(table, NoLock);
  return place;
}

bool starts_at(const SpatialTable& target, Datum place, Point vertex) {
  const Points vertices = vertices_of(target.type, place);
  return !vertices.empty() && vertices[0] == vertex;
}

bool is_at_its_address(const SpatialTable& target, const Sentinel& sentinel) {
  const std::vector<Oid>& parts = target.lineage.relations;
  if (std::count(parts.begin(), parts.end(), sentinel.table) == 0) return false;
  const char* column = NameStr(TupleDescAttr(target.columns, target.column_index)->attname);
  const Datum place = pg_call([&] { return place_at(sentinel, column); });
  return place != 0 && starts_at(target, place, sentinel.vertex);
}

bool is_at_any_address(const SpatialTable& target, const Sentinel& sentinel) {
  const std::optional<System> stored = target.find_system();
  if (!stored) return false;
  const Box spot{sentinel.vertex, sentinel.vertex};
  const Area area{spot, rounding_of(stored->surface, spot)};
  const Conditions conditions(target, *stored, stored->as_geography());
  Parameters parameters;
  const std::string near = conditions.meeting(area, conditions.column_boxes(area), parameters);
  bool is_found = false;
  for_each_row(target, near, parameters, [&](TupleTableSlot* row) {
    is_found = is_found || starts_at(target, field_of(row, 0).value(), sentinel.vertex);
  });
  return is_found;
}

}  // namespace

std::vector<Sentinel> choose_sentinels(const SpatialTable& target, const Box& column_box,
                                       const std::string& in_tile, const Parameters& parameters) {
  // The fetch of another tile can bring back a row that the two share. So if the best row reaches
  // beyond the column box, the best of those that do not is a second sentinel.
  std::optional<RankedRow> best;
  std::optional<RankedRow> best_inside;
  const Point middle = 0.5 * column_box.low + 0.5 * column_box.high;
  for_each_row(target, in_tile, parameters, [&](TupleTableSlot* row) {
    const Points vertices = vertices_of(target.type, field_of(row, 0).value());
    if (vertices.empty() || !std::isfinite(vertices[0].x + vertices[0].y)) return;
    const Box bounds = bounding_box(vertices);
    const RankedRow ranked{
        {vertices[0], DatumGetObjectId(field_of(row, 1).value()),
         *reinterpret_cast<ItemPointer>(DatumGetPointer(field_of(row, 2).value()))},
        DatumGetTransactionId(field_of(row, 3).value()),
        DatumGetCommandId(field_of(row, 4).value()),
        std::max({middle.x - bounds.low.x, bounds.high.x - middle.x, middle.y - bounds.low.y,
                  bounds.high.y - middle.y})};
    if (!best || ranked.is_better_than(*best)) best = ranked;
    if (holds(column_box, bounds) && (!best_inside || ranked.is_better_than(*best_inside))) {
      best_inside = ranked;
    }
  });
  if (!best) return {};
  if (!best_inside || best_inside->sentinel.vertex == best->sentinel.vertex) {
    return {best->sentinel};
  }
  return {best->sentinel, best_inside->sentinel};
}

bool are_present(const SpatialTable& target, const std::vector<Sentinel>& sentinels) {
  return std::all_of(sentinels.begin(), sentinels.end(), [&](const Sentinel& sentinel) {
    return is_at_its_address(target, sentinel) || is_at_any_address(target, sentinel);
  });
}

}  // namespace nvdd::pg
