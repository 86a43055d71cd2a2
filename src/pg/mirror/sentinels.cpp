#include "pg/mirror/sentinels.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <tuple>

#include "core/earth/box.hpp"
#include "pg/postgis/values.hpp"
#include "pg/sources/conditions.hpp"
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
  double off_centre = 0;  // how far the row reaches from the middle of the column box

  // A DELETE that saw any row of the tile saw the oldest. Among rows of one age, the most central
  // is the least likely to belong to another tile too.
  bool is_better_than(const RankedRow& other) const {
    if (transaction != other.transaction) {
      return TransactionIdPrecedes(transaction, other.transaction);
    }
    return std::tie(command, off_centre) < std::tie(other.command, other.off_centre);
  }
};

// Picks the sentinels of one tile. The first sentinel is the best row. If that row reaches into
// another tile, a fetch of the other tile could bring the row back after a DELETE. So the best row
// that lies wholly inside this tile's column box is a second sentinel.
class Ranking {
 public:
  explicit Ranking(const Box& column_box) : column_box_(column_box) {}

  const Box& column_box() const { return column_box_; }

  void offer(RankedRow row, const Box& bounds) {
    const Point middle = 0.5 * column_box_.low + 0.5 * column_box_.high;
    row.off_centre = std::max({middle.x - bounds.low.x, bounds.high.x - middle.x,
                               middle.y - bounds.low.y, bounds.high.y - middle.y});
    if (!best_ || row.is_better_than(*best_)) best_ = row;
    if (holds(column_box_, bounds) && (!best_inside_ || row.is_better_than(*best_inside_))) {
      best_inside_ = row;
    }
  }

  std::vector<Sentinel> sentinels() const {
    if (!best_) return {};
    if (!best_inside_ || best_inside_->sentinel.vertex == best_->sentinel.vertex) {
      return {best_->sentinel};
    }
    return {best_->sentinel, best_inside_->sentinel};
  }

 private:
  Box column_box_;
  std::optional<RankedRow> best_;
  std::optional<RankedRow> best_inside_;
};

// Calls visit(row) with the place, table, address, xmin and cmin of each row that meets the area,
// and maybe others. The caller may have grants only on the copied columns, so the table's owner
// reads these.
template <typename Visit>
void for_each_row(const SpatialTable& target, const System& stored, const Area& area, Visit visit) {
  const Conditions conditions(target, stored, stored.as_geography());
  Parameters parameters;
  const std::string condition = conditions.in_area(area).whole(parameters);
  // The fetched tiles still fill work_mem, so these rows get less.
  constexpr int kKilobytes = 512;
  Rows rows(columns_of({{"place", type_oid(target.type)},
                        {"part", OIDOID},
                        {"address", TIDOID},
                        {"writer", XIDOID},
                        {"command", CIDOID}}),
            kKilobytes);
  execute_as_owner_of(target.relation,
                      "SELECT " + target.column + ", tableoid, ctid, xmin, cmin FROM " +
                          target.table + " WHERE " + condition,
                      parameters, rows);
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) { visit(row); });
  rows.release();
}

// One area for all the tiles, so that even a target with no index is read only once.
Area area_over(const Fetched& fetched) {
  Points corners;
  for (const FetchedTile& tile : fetched.tiles) {
    if (!tile.column_box) return kEverywhere;
    corners.insert(corners.end(), {tile.column_box->low, tile.column_box->high});
  }
  const Surface& surface = fetched.stored.surface;
  const Box box = normalized(surface, bounding_box(corners));
  return {box, rounding_of(surface, box)};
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
  bool is_found = false;
  for_each_row(
      target, *stored, {spot, rounding_of(stored->surface, spot)}, [&](TupleTableSlot* row) {
        is_found = is_found || starts_at(target, field_of(row, 0).value(), sentinel.vertex);
      });
  return is_found;
}

}  // namespace

void choose_sentinels(const SpatialTable& target, Fetched& fetched) {
  const Surface& surface = fetched.stored.surface;
  std::vector<Ranking> rankings;
  rankings.reserve(fetched.tiles.size());
  for (const FetchedTile& tile : fetched.tiles) rankings.emplace_back(column_box_of(tile, surface));
  for_each_row(target, fetched.stored, area_over(fetched), [&](TupleTableSlot* row) {
    const Datum place = field_of(row, 0).value();
    const Points vertices = vertices_of(target.type, place);
    const auto is_finite = [](Point vertex) { return std::isfinite(vertex.x + vertex.y); };
    if (vertices.empty() || !std::all_of(vertices.begin(), vertices.end(), is_finite)) return;
    const RankedRow ranked{
        {vertices[0], DatumGetObjectId(field_of(row, 1).value()),
         *reinterpret_cast<ItemPointer>(DatumGetPointer(field_of(row, 2).value()))},
        DatumGetTransactionId(field_of(row, 3).value()),
        DatumGetCommandId(field_of(row, 4).value())};
    const Box bounds = bounding_box(vertices);
    const std::vector<Box> parts =
        vertices.size() == 1 ? std::vector{bounds} : boxes_of_parts(target.type, surface, place);
    for (Ranking& ranking : rankings) {
      const auto meets = [&](const Box& part) {
        return overlap(surface, part, ranking.column_box());
      };
      if (std::any_of(parts.begin(), parts.end(), meets)) ranking.offer(ranked, bounds);
    }
  });
  for (std::size_t i = 0; i < rankings.size(); ++i) {
    fetched.tiles[i].sentinels = rankings[i].sentinels();
  }
}

bool are_present(const SpatialTable& target, const std::vector<Sentinel>& sentinels) {
  return std::all_of(sentinels.begin(), sentinels.end(), [&](const Sentinel& sentinel) {
    return is_at_its_address(target, sentinel) || is_at_any_address(target, sentinel);
  });
}

}  // namespace nvdd::pg
