#include "pg/ledger/ledger.hpp"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cstdint>
#include <initializer_list>
#include <utility>

#include "core/earth/box.hpp"
#include "pg/base/internals.hpp"
#include "pg/ledger/locks.hpp"
#include "pg/statements/spi_scope.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/stratnum.h>
#include <access/table.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <common/pg_prng.h>
#include <utils/fmgroids.h>
#include <utils/inval.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace nvdd::pg {
namespace {

// The columns, in the order of sql/install/08_mirror.sql.
enum Field {
  kTarget,
  kTile,
  kColumnBox = kTile + 4,
  kSrid = kColumnBox + 4,
  kFingerprint,
  kFetched,
  kIsComplete,
  kContent,
  kIndexedBox,
  kId,
  kFields
};
using Values = std::array<Datum, kFields>;

// The row of the last refresh has this SRID, and a corner that no tile has.
constexpr std::int32_t kNoTile = -1;
constexpr Box kNowhere{{DBL_MAX, DBL_MAX}, {DBL_MAX, DBL_MAX}};

// PostgreSQL's type `box`, whose header would bring in a Point of its own.
struct SqlBox {
  Point high;
  Point low;
};

Box box_at(const Values& values, int first) {
  const auto side = [&](int i) { return DatumGetFloat8(values.at(first + i)); };
  return {{side(0), side(1)}, {side(2), side(3)}};
}

void put_box(Values& values, int first, const Box& box) {
  for (const double side : {box.low.x, box.low.y, box.high.x, box.high.y}) {
    values.at(first++) = Float8GetDatum(side);
  }
}

struct Condition {
  int field;
  StrategyNumber strategy;
  RegProcedure function;
  Datum value;
};

Condition target_is(Oid target) {
  return {kTarget, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(target)};
}

Condition side_is(int field, double value) {
  return {field, BTEqualStrategyNumber, F_FLOAT8EQ, Float8GetDatum(value)};
}

struct Row {
  Oid target;
  LedgerEntry entry;
  const HeapTupleData* tuple;
};

enum class Take { kAll, kFirst };

std::vector<Row> scan(Oid table_id, Oid index, std::initializer_list<Condition> conditions,
                      Snapshot (*snapshot_of)(), Take take = Take::kAll) {
  TupleDesc columns = nullptr;
  const List* tuples = pg_call([&] {
    std::array<ScanKeyData, 3> keys;
    int count = 0;
    for (const Condition& condition : conditions) {
      ScanKeyInit(&keys[count++], static_cast<AttrNumber>(condition.field + 1), condition.strategy,
                  condition.function, condition.value);
    }
    List* found = NIL;
    Relation table = table_open(table_id, AccessShareLock);
    Snapshot snapshot = RegisterSnapshot(snapshot_of());
    SysScanDesc rows =
        systable_beginscan(table, index, /*indexOK=*/true, snapshot, count, keys.data());
    while (HeapTuple row = systable_getnext(rows)) {
      found = lappend(found, heap_copytuple(row));
      if (take == Take::kFirst) break;
    }
    systable_endscan(rows);
    UnregisterSnapshot(snapshot);
    columns = CreateTupleDescCopy(RelationGetDescr(table));
    table_close(table, NoLock);
    return found;
  });
  if (columns->natts != kFields) throw needs_update();

  std::vector<Row> rows;
  for (HeapTuple tuple : items_of<HeapTupleData>(tuples)) {
    Values values{};
    std::array<bool, kFields> nulls;
    heap_deform_tuple(tuple, columns, values.data(), nulls.data());
    rows.push_back(
        {DatumGetObjectId(values[kTarget]),
         {DatumGetInt32(values[kSrid]), box_at(values, kTile), box_at(values, kColumnBox),
          DatumGetInt64(values[kFingerprint]), DatumGetInt64(values[kFetched]),
          DatumGetBool(values[kIsComplete]), DatumGetInt64(values[kContent]), tuple->t_self},
         tuple});
  }
  return rows;
}

std::vector<LedgerEntry> tiles_among(const std::vector<Row>& rows, Oid target) {
  std::vector<LedgerEntry> entries;
  for (const Row& row : rows) {
    if (row.target == target && row.entry.srid != kNoTile) entries.push_back(row.entry);
  }
  return entries;
}

std::vector<Row> last_refresh_rows(Oid table, Oid index, Oid target) {
  return scan(
      table, index,
      {target_is(target), side_is(kTile, kNowhere.low.x), side_is(kTile + 1, kNowhere.low.y)},
      GetLatestSnapshot);
}

bool exists(Oid relation) {
  if (pg_call([&] { return get_rel_relkind(relation); }) != '\0') return true;
  // The relation may also be so new that this connection has not heard of it yet.
  pg_call(AcceptInvalidationMessages);
  return pg_call([&] { return get_rel_relkind(relation); }) != '\0';
}

}  // namespace

Ledger::Ledger(Oid target, Snapshot (*snapshot_of)()) : target_(target), snapshot_of_(snapshot_of) {
  pg_call([&] {
    const Oid schema = get_namespace_oid(kLedgerSchema, /*missing_ok=*/true);
    table_ = get_relname_relid(kLedgerTable, schema);
    by_corner_ = get_relname_relid("nvdd_mirror_ledger_tiles", schema);
    by_column_box_ = get_relname_relid("nvdd_mirror_ledger_windows", schema);
  });
  if (table_ == InvalidOid || by_corner_ == InvalidOid || by_column_box_ == InvalidOid ||
      pg_call([&] { return get_rel_persistence(table_); }) != RELPERSISTENCE_PERMANENT) {
    throw needs_update();
  }
}

std::vector<LedgerEntry> Ledger::at(Point corner) const {
  return tiles_among(
      scan(table_, by_corner_,
           {target_is(target_), side_is(kTile, corner.x), side_is(kTile + 1, corner.y)},
           snapshot_of_),
      target_);
}

std::vector<LedgerEntry> Ledger::meeting(const Surface& surface, const Box& box) const {
  std::vector<LedgerEntry> entries;
  const auto add_if_new = [&](const std::vector<LedgerEntry>& found) {
    const auto earlier = static_cast<std::ptrdiff_t>(entries.size());
    for (LedgerEntry entry : found) {
      const auto is_same_row = [&](LedgerEntry& other) {
        return ItemPointerEquals(&other.row, &entry.row);
      };
      if (overlap(surface, entry.column_box, box) &&
          std::none_of(entries.begin(), entries.begin() + earlier, is_same_row)) {
        entries.push_back(entry);
      }
    }
  };
  for (const Box& copy : copies_of(surface, box)) {
    const SqlBox probe{copy.high, copy.low};
    const Condition meets{kIndexedBox, RTOverlapStrategyNumber, F_BOX_OVERLAP,
                          PointerGetDatum(&probe)};
    add_if_new(tiles_among(scan(table_, by_column_box_, {meets}, snapshot_of_), target_));
  }
  return entries;
}

std::vector<LedgerEntry> Ledger::all() const {
  return tiles_among(scan(table_, by_corner_, {target_is(target_)}, snapshot_of_), target_);
}

std::optional<std::int64_t> Ledger::last_refresh() const {
  const std::vector<Row> rows = last_refresh_rows(table_, by_corner_, target_);
  if (rows.empty()) return std::nullopt;
  if (IsolationUsesXactSnapshot() && is_too_new(*rows[0].tuple, GetActiveSnapshot())) {
    throw try_again("the mirror was refreshed");
  }
  return rows[0].entry.fingerprint;
}

// The row is written anew even if nothing in it changes, so that last_refresh sees its writer.
void Ledger::set_last_refresh(std::int64_t fingerprint) {
  for (const Row& row : last_refresh_rows(table_, by_corner_, target_)) remove(row.entry);
  add({kNoTile, kNowhere, {}, fingerprint, 0, /*is_complete=*/false});
}

void Ledger::add(const LedgerEntry& entry) {
  const SqlBox column_box{entry.column_box.high, entry.column_box.low};
  Values values{ObjectIdGetDatum(target_)};
  put_box(values, kTile, entry.tile);
  put_box(values, kColumnBox, entry.column_box);
  values[kSrid] = Int32GetDatum(entry.srid);
  values[kFingerprint] = Int64GetDatum(entry.fingerprint);
  values[kFetched] = Int64GetDatum(entry.fetched);
  values[kIsComplete] = BoolGetDatum(entry.is_complete);
  values[kContent] = Int64GetDatum(entry.content);
  values[kIndexedBox] = PointerGetDatum(&column_box);
  std::array<bool, kFields> nulls{};
  nulls[kIndexedBox] = entry.srid == kNoTile;
  values[kId] = Int64GetDatum(static_cast<std::int64_t>(pg_prng_uint64(&pg_global_prng_state)));
  insert_row_directly(table_, values.data(), nulls.data());
}

void Ledger::remove(const LedgerEntry& entry) { delete_row_directly(table_, entry.row); }

void Ledger::expire(LedgerEntry entry) {
  remove(entry);
  TIMESTAMP_NOBEGIN(entry.fetched);
  add(entry);
}

void Ledger::note_lost_rows(bool keeps_list) {
  for (Row& row : scan(table_, by_corner_, {target_is(target_)}, GetLatestSnapshot)) {
    row.entry.is_complete = false;
    // The row of the last refresh is written anew, which stops a refresh with an older snapshot.
    keeps_list || row.entry.srid == kNoTile ? expire(row.entry) : remove(row.entry);
  }
}

// This steps through the index from one target to the next, and so reads one row of each.
void Ledger::forget_dropped_targets() {
  if (!try_lock_for_tidying()) return;
  for (Oid target = InvalidOid;;) {
    const Condition is_later{kTarget, BTGreaterStrategyNumber, F_OIDGT, ObjectIdGetDatum(target)};
    const std::vector<Row> next =
        scan(table_, by_corner_, {is_later}, GetLatestSnapshot, Take::kFirst);
    if (next.empty()) return;
    target = next[0].target;
    if (exists(target)) continue;
    for (const Row& row : scan(table_, by_corner_, {target_is(target)}, GetLatestSnapshot)) {
      remove(row.entry);
    }
  }
}

}  // namespace nvdd::pg
