#include "pg/sources/reader.hpp"

#include <algorithm>
#include <cfloat>
#include <climits>
#include <utility>

#include "pg/base/internals.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/sources/plan_checks.hpp"
#include "pg/sources/policy_advice.hpp"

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

Cursor open_to_stop_early(Select select) {
  select.may_stop_early = true;
  Cursor cursor = select.open();
  if (is_selective(cursor.plan())) return cursor;
  // Some kinds of index, such as BRIN, have only bitmap scans.
  cursor.close();
  select.may_stop_early = false;
  return select.open();
}

Select select_where(const PlaceQuery& place_query, const Condition& condition) {
  Select select(place_query);
  select.condition = condition(select.parameters);
  return select;
}

}  // namespace

PlaceReader::PlaceReader(const PlaceQuery& place_query, const System& stored,
                         const System& search_system)
    : place_query_(place_query),
      places_(place_query.places),
      stored_(stored),
      search_system_(search_system),
      conditions_(place_query.places, stored, search_system) {}

void PlaceReader::add_within(const Lookup& lookup, Rows& rows) const {
  select_where(place_query_, lookup.whole).open().finish_into(rows);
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
      Select select = select_where(place_query_, scans[i].condition);
      const auto distance_in = [&](const OutwardScan& scan) {
        return conditions_.distance_to(scan.circle.centre, Distance::kLowerBound,
                                       select.parameters);
      };
      // The rows of earlier scans have been added already.
      for (std::size_t before = 0; before < i; ++before) {
        const OutwardScan& earlier = scans[before];
        select.condition += " AND NOT (" + earlier.condition(select.parameters);
        select.condition += " AND (" + distance_in(earlier) + ") OPERATOR(pg_catalog.<=) ";
        select.condition +=
            select.parameters.add(FLOAT8OID, Float8GetDatum(earlier.circle.radius)) + ")";
      }
      select.order_by = select.extra_column = distance_in(scans[i]);
      Cursor cursor = select.open();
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

Candidates PlaceReader::first_within(const Lookup& lookup, ReadLimit most) const {
  Rows rows(places_.columns);
  std::size_t bytes_left = most.bytes;
  const auto is_full = [&] { return rows.size() > most.rows || bytes_left == 0; };
  for (const Condition& alternative : lookup.alternatives) {
    if (is_full()) break;
    Cursor cursor = open_to_stop_early(select_where(place_query_, alternative));
    const std::size_t left = std::min<std::size_t>(most.rows - rows.size(), LONG_MAX - 1) + 1;
    cursor.fetch_into(rows, static_cast<long>(left),
                      most.bytes == SIZE_MAX ? nullptr : &bytes_left);
    cursor.close();
  }
  const bool is_partial = is_full();
  Candidates candidates = candidates_of(std::move(rows), lookup.column_boxes);
  candidates.is_partial = is_partial;
  return candidates;
}

Candidates PlaceReader::within(const Lookup& lookup, ReadLimit most) const {
  const std::vector<Box>& boxes = lookup.column_boxes;
  // Under a row policy PostgreSQL gives an index no spatial condition, but it does let an index
  // order the rows.
  if (places_.lineage.has_row_policy && !boxes.empty()) {
    if (!conditions_.order_is_complete()) {
      warn_of_scan_under_policy(places_, stored_);
    } else if (auto read = read_outward(conditions_.scans_over(boxes), boxes, most.rows)) {
      return std::move(*read);
    }
  }
  if (most.rows != kAllRows) return first_within(lookup, most);
  Rows rows(places_.columns);
  add_within(lookup, rows);
  return candidates_of(std::move(rows), boxes);
}

std::optional<Candidates> PlaceReader::within_circle(const Lookup& area,
                                                     const TouchingCircle& circle,
                                                     Geodesics& geodesics, std::size_t most) const {
  if (!conditions_.order_is_complete()) return std::nullopt;
  const std::vector<OutwardScan> scans = conditions_.scans_over(area, circle, geodesics);
  return scans.empty() ? std::nullopt : read_outward(scans, area.column_boxes, most);
}

bool PlaceReader::is_served_by_index(const Lookup& lookup) const {
  Cursor cursor = select_where(place_query_, lookup.whole).open();
  const bool is_cheap = is_selective(cursor.plan());
  cursor.close();
  return is_cheap;
}

bool PlaceReader::can_probe() const {
  constexpr Box kAnySmallBox{{0, 0}, {1e-3, 1e-3}};
  return !places_.lineage.has_row_policy && conditions_.has_tight_boxes() &&
         is_served_by_index(conditions_.in_stored_boxes({kAnySmallBox}));
}

Sample PlaceReader::sample(Point centre, std::int64_t k, const Area& limit) const {
  // Under a row policy, a column box would not stop the scan of the index. It would only hide rows.
  const Lookup lookup = conditions_.in_area(places_.lineage.has_row_policy ? kEverywhere : limit);
  const auto sample_of = [&](Rows rows, Sample::Kind kind) {
    const bool is_all = rows.size() < static_cast<std::size_t>(k);
    return Sample{candidates_of(std::move(rows), lookup.column_boxes), kind, is_all};
  };

  const std::optional<Point> stored_centre = converted(search_system_, stored_, Points{centre})[0];
  const auto fetch_nearest = [&](Rows& nearest) {
    for (const Condition& alternative : lookup.alternatives) {
      if (nearest.size() >= static_cast<std::size_t>(k)) break;
      Select ordered = select_where(place_query_, alternative);
      ordered.order_by =
          conditions_.distance_to(*stored_centre, Distance::kExact, ordered.parameters);
      ordered.limit = ordered.parameters.add(INT8OID, Int64GetDatum(k));
      Cursor cursor = ordered.open();
      // A sort reads the whole table. That is worth it only if a box would read it all too.
      if (sorts(cursor.plan()) && is_served_by_index(conditions_.in_area({{centre, centre}, 1}))) {
        cursor.close();
        return false;
      }
      cursor.finish_into(nearest);
    }
    return true;
  };
  if (stored_centre && conditions_.can_order()) {
    if (std::optional<Rows> rows = try_in_index_order(fetch_nearest)) {
      return sample_of(std::move(*rows), Sample::kNearest);
    }
  }
  Select select = select_where(place_query_, lookup.whole);
  select.limit = select.parameters.add(INT8OID, Int64GetDatum(k));
  Rows rows(places_.columns);
  select.open().finish_into(rows);
  return sample_of(std::move(rows), Sample::kArbitrary);
}

}  // namespace nvdd::pg
