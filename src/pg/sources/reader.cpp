#include "pg/sources/reader.hpp"

#include <algorithm>
#include <cfloat>
#include <climits>
#include <utility>

#include "pg/base/internals.hpp"
#include "pg/postgis/point_transform.hpp"

namespace nvdd::pg {
namespace {

// Adds the cursor's rows to `kept` for as long as their last field is at most `radius`. Returns
// false if it stopped sooner, because `kept` had more than `most` rows.
bool read_up_to(Cursor& cursor, double radius, std::size_t most, Rows& kept) {
  // Batches double, so that at most half of what is read lies beyond the radius. The first is about
  // a third of a typical search's candidates, and the cap bounds the waste of the last.
  constexpr long kFirstBatch = 32;
  constexpr long kLargestBatch = 1024;
  bool keeps_going = true;
  for (long count = kFirstBatch; keeps_going && kept.size() <= most;
       count = std::min(2 * count, kLargestBatch)) {
    Rows batch = cursor.fetch(count);
    batch.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
      const std::optional<Datum> distance = field_of(row, row->tts_tupleDescriptor->natts - 1);
      // A place with a NaN has no distance, and an index may put it anywhere in the order.
      if (!distance || !(DatumGetFloat8(*distance) < FLT_MAX)) return;
      keeps_going = keeps_going && DatumGetFloat8(*distance) <= radius;
      if (keeps_going) kept.add(row);
    });
    keeps_going = keeps_going && batch.size() == static_cast<std::size_t>(count);
    batch.release();
  }
  cursor.close();
  return !keeps_going;
}

}  // namespace

PlaceReader::PlaceReader(const PlaceQuery& place_query, const System& stored,
                         const System& search_system, Conditions::Purpose purpose, PlanCheck check)
    : place_query_(place_query),
      places_(place_query.places),
      stored_(stored),
      search_system_(search_system),
      conditions_(place_query.places, stored, search_system, purpose),
      check_(std::move(check)) {}

Cursor PlaceReader::open(const Select& select) const {
  Planning planning;
  planning.may_stop_early = select.may_stop_early;
  // Without a filter, the spatial index is the right plan for every user.
  if (places_.is_plain() && select.filter.empty()) planning.plan = Planning::kGeneric;
  std::string sql = "SELECT " + places_.select_list(place_query_.is_fetched);
  if (!select.extra_column.empty()) sql += ", " + select.extra_column;
  sql += " FROM " + places_.table + " WHERE " + select.condition + select.filter;
  if (!select.order_by.empty()) {
    sql += " ORDER BY " + select.order_by;
    planning.order = places_.lineage.has_local_rows ? Planning::kByIndex : Planning::kByProvider;
  }
  if (!select.late_filter.empty()) {
    // OFFSET stops the planner from moving a condition into the subquery.
    sql = "SELECT * FROM (" + sql + " OFFSET 0) AS published WHERE true" + select.late_filter;
  }
  if (!select.limit.empty()) sql += " LIMIT " + select.limit;
  return {sql, select.parameters, planning};
}

void PlaceReader::check_plan(const Cursor& cursor, Extent extent) {
  if (places_.is_plain()) return;
  const std::optional<Error> waste = wasted_rows(cursor.plan(), extent);
  if (check_) check_(cursor.plan());
  if (waste && !std::exchange(has_warned_, true)) warn(waste->what(), waste->hint());
}

Cursor PlaceReader::open_checked(const Select& select, Extent extent) {
  Cursor cursor = open(select);
  check_plan(cursor, extent);
  return cursor;
}

void PlaceReader::read(const Select& select, Extent extent, Rows& rows) {
  open_checked(select, extent).finish_into(rows);
}

void PlaceReader::add_within(const Area& area, const std::vector<Box>& column_boxes, Rows& rows) {
  Select select = new_select();
  select.condition = conditions_.meeting(area, column_boxes, select.parameters);
  read(select, Extent::kBox, rows);
}

// Returns the rows that fill(rows) adds. Returns nothing if `fill` returns false, or if the index
// fails to keep its own order.
template <typename Fill>
std::optional<Rows> PlaceReader::try_in_index_order(Fill fill) const {
  Rows rows(places_.columns);  // made here, so that the rows outlast the subtransaction
  bool is_filled = false;
  const auto work = [&] { is_filled = fill(rows); };
  if (conditions_.order_can_fail()) {
    try {
      attempt(is_index_order_error, work);
    } catch (const MixedColumn&) {
      // An index measures a row before a view can hide it. The view's own rows are checked later.
      if (!places_.lineage.has_view) throw;
    }
  } else {
    work();
  }
  if (is_filled) return rows;
  rows.release();
  return std::nullopt;
}

Candidates PlaceReader::candidates_of(Rows rows, std::vector<Box> column_boxes) const {
  Candidates candidates{std::move(rows), places_.column_index, stored_, std::move(column_boxes)};
  candidates.locate(search_system_);
  return candidates;
}

std::optional<Candidates> PlaceReader::read_outward(const std::vector<OutwardScan>& scans,
                                                    const std::vector<Box>& column_boxes,
                                                    std::size_t most) const {
  bool is_complete = true;
  std::optional<Rows> rows = try_in_index_order([&](Rows& kept) {
    for (std::size_t i = 0; i < scans.size() && is_complete; ++i) {
      Select select = new_select();
      const auto distance_in = [&](const OutwardScan& scan) {
        return conditions_.distance_to(scan.circle.centre, Distance::kLowerBound,
                                       select.parameters);
      };
      select.condition = scans[i].condition(select.parameters);
      // The rows of earlier scans have been added already.
      for (std::size_t before = 0; before < i; ++before) {
        const OutwardScan& earlier = scans[before];
        select.condition += " AND NOT (" + earlier.condition(select.parameters);
        select.condition += " AND (" + distance_in(earlier) + ") OPERATOR(pg_catalog.<=) ";
        select.condition +=
            select.parameters.add(FLOAT8OID, Float8GetDatum(earlier.circle.radius)) + ")";
      }
      select.order_by = select.extra_column = distance_in(scans[i]);
      Cursor cursor = open(select);
      if (sorts(cursor.plan())) {
        cursor.close();
        return false;
      }
      is_complete = read_up_to(cursor, scans[i].circle.radius, most, kept);
    }
    return true;
  });
  if (!rows) return std::nullopt;
  Candidates candidates = candidates_of(std::move(*rows), column_boxes);
  candidates.is_partial = !is_complete;
  return candidates;
}

Cursor PlaceReader::open_to_stop_early(Select select) const {
  select.may_stop_early = true;
  Cursor cursor = open(select);
  if (is_selective(cursor.plan())) return cursor;
  // Some kinds of index, such as BRIN, have only bitmap scans.
  cursor.close();
  select.may_stop_early = false;
  return open(select);
}

Candidates PlaceReader::first_within(const Area& area, std::vector<Box> column_boxes,
                                     ReadLimit most) {
  Rows rows(places_.columns);
  std::size_t bytes_left = most.bytes;
  const auto is_full = [&] { return rows.size() > most.rows || bytes_left == 0; };
  for (const Condition& alternative : conditions_.alternatives(area, column_boxes)) {
    if (is_full()) break;
    Select select = new_select();
    select.condition = alternative(select.parameters);
    Cursor cursor = open_to_stop_early(std::move(select));
    check_plan(cursor, Extent::kBox);
    const std::size_t left = std::min<std::size_t>(most.rows - rows.size(), LONG_MAX - 1) + 1;
    cursor.fetch_into(rows, static_cast<long>(left),
                      most.bytes == SIZE_MAX ? nullptr : &bytes_left);
    cursor.close();
  }
  const bool is_partial = is_full();
  Candidates candidates = candidates_of(std::move(rows), std::move(column_boxes));
  candidates.is_partial = is_partial;
  return candidates;
}

Candidates PlaceReader::within(const Area& area, std::vector<Box> column_boxes, ReadLimit most) {
  if (most.rows != kAllRows) return first_within(area, std::move(column_boxes), most);
  Rows rows(places_.columns);
  add_within(area, column_boxes, rows);
  return candidates_of(std::move(rows), std::move(column_boxes));
}

bool PlaceReader::is_served_by_index(const Area& area) const {
  Select select = new_select();
  select.condition = conditions_.meeting(area, conditions_.column_boxes(area), select.parameters);
  Cursor cursor = open(select);
  const bool is_cheap = is_selective(cursor.plan());
  cursor.close();
  return is_cheap;
}

Sample PlaceReader::sample(Point centre, std::int64_t k, std::int64_t if_arbitrary,
                           const std::optional<Area>& limit) {
  // Under a row policy, a column box would not stop the scan of the index. It would only hide rows.
  std::vector<Box> column_boxes;
  if (limit && !places_.lineage.has_row_policy) column_boxes = conditions_.column_boxes(*limit);
  const Area area = limit.value_or(Area{});
  const Extent extent = limit ? Extent::kBox : Extent::kWholeTable;
  const auto sample_of = [&](Rows rows, Sample::Kind kind, std::int64_t asked) {
    const bool is_all = rows.size() < static_cast<std::size_t>(asked);
    return Sample{candidates_of(std::move(rows), column_boxes), kind, is_all};
  };

  const std::optional<Point> stored_centre = converted(search_system_, stored_, Points{centre})[0];
  const auto fetch_nearest = [&](Rows& nearest) {
    for (const Condition& alternative : conditions_.alternatives(area, column_boxes)) {
      if (nearest.size() >= static_cast<std::size_t>(k)) break;
      Select ordered = new_select();
      ordered.condition = alternative(ordered.parameters);
      ordered.order_by =
          conditions_.distance_to(*stored_centre, Distance::kExact, ordered.parameters);
      ordered.limit = ordered.parameters.add(INT8OID, Int64GetDatum(k));
      Cursor cursor = open(ordered);
      // A sort reads the whole table. That is worth it only if a box would read it all too.
      if (sorts(cursor.plan()) && is_served_by_index({{centre, centre}, 1})) {
        cursor.close();
        return false;
      }
      check_plan(cursor, extent);
      cursor.finish_into(nearest);
    }
    return true;
  };
  if (stored_centre && conditions_.can_order()) {
    if (std::optional<Rows> rows = try_in_index_order(fetch_nearest)) {
      return sample_of(std::move(*rows), Sample::kNearest, k);
    }
  }
  Select select = new_select();
  select.condition = conditions_.meeting(area, column_boxes, select.parameters);
  select.limit = select.parameters.add(INT8OID, Int64GetDatum(if_arbitrary));
  Rows rows(places_.columns);
  read(select, extent, rows);
  return sample_of(std::move(rows), Sample::kArbitrary, if_arbitrary);
}

}  // namespace nvdd::pg
