#include "pg/sources/reader.hpp"

#include <algorithm>
#include <cfloat>
#include <climits>
#include <utility>

#include "pg/base/internals.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/search/calling_statement.hpp"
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

}  // namespace

Provider::Provider(const Selection& selection, const System& stored, const System& search_system,
                   FunctionCallInfo caller_to_check)
    : selection_(selection),
      places_(selection.places),
      stored_(stored),
      search_system_(search_system),
      conditions_(selection.places, stored, search_system),
      caller_to_check_(caller_to_check) {}

Cursor Provider::open(const Select& select) const {
  std::string filter = selection_.filter.sql;
  std::string last_column = select.extra_column;
  // A wrapper that takes only boxes is not given the filter. OGR, for one, compares text without
  // regard to case, and would lose rows. The rows that fail it are also needed to check the reply.
  // So the filter becomes the last column.
  if (places_.lineage.has_wrapper_besides_postgres_fdw) {
    last_column = "(true" + std::exchange(filter, "") + ") IS TRUE";
  }
  Planning planning;
  planning.may_stop_early = select.may_stop_early;
  // Without a filter, the spatial index is the right plan for every user.
  if (places_.is_plain() && filter.empty()) planning.plan = Planning::kGeneric;
  std::string sql = "SELECT " + places_.select_list(selection_.wanted);
  if (!last_column.empty()) sql += ", " + last_column;
  sql += " FROM " + places_.table + " WHERE " + select.condition + filter;
  if (!select.order_by.empty()) {
    sql += " ORDER BY " + select.order_by;
    planning.order = places_.lineage.has_local_rows ? Planning::kByIndex : Planning::kByProvider;
  }
  if (!select.limit.empty()) sql += " LIMIT " + select.limit;
  return {sql, select.parameters, planning};
}

void Provider::check_plan(const Cursor& cursor, Extent extent) {
  if (places_.is_plain()) return;
  const std::optional<Error> waste = wasted_rows(cursor.plan(), extent);
  if (caller_to_check_ != nullptr) require_no_lookup(cursor.plan(), caller_to_check_);
  if (waste && !std::exchange(has_warned_, true)) warn(waste->what(), waste->hint());
}

void Provider::read(const Select& select, Extent extent, Rows& rows) {
  Cursor cursor = open(select);
  check_plan(cursor, extent);
  cursor.finish_into(rows);
}

CheckedReplies& Provider::checked_replies() {
  if (checked_replies_) return *checked_replies_;
  const auto rows_in = [this](const Box& box) {
    Select select = new_select();
    select.condition = conditions_.in_plain_box(box, select.parameters);
    Cursor cursor = open(select);
    check_plan(cursor, Extent::kBox);
    return cursor.finish();
  };
  // There is no box to send, so the plan needs no check.
  const auto first_rows = [this](std::size_t limit) {
    Select select = new_select();
    select.condition = conditions_.has_place();
    select.limit = std::to_string(limit);
    return open(select).finish();
  };
  const auto has_any_row = [this] {
    Select select = new_select();
    select.condition = "true";
    select.limit = "1";
    Rows rows = open(select).finish();
    const bool has_row = rows.size() > 0;
    rows.release();
    return has_row;
  };
  return checked_replies_.emplace(places_, selection_.wanted, stored_,
                                  CheckedReplies::Statements{rows_in, first_rows, has_any_row});
}

void Provider::add_meeting(const Area& area, const std::vector<Box>& column_boxes,
                           std::size_t rows_before, Rows& rows) {
  if (places_.lineage.has_wrapper_besides_postgres_fdw) {
    return checked_replies().fetch(
        conditions_.plain_boxes(column_boxes), rows_before, [&](TupleTableSlot* row) {
          const bool passes_filter = DatumGetBool(field_of(row, places_.columns->natts).value());
          if (passes_filter) rows.add(row);
        });
  }
  Select select = new_select();
  select.condition = conditions_.meeting(area, column_boxes, select.parameters);
  read(select, Extent::kBox, rows);
}

void Provider::add_within(const Area& area, std::size_t rows_before, Rows& rows) {
  add_meeting(area, conditions_.column_boxes(area), rows_before, rows);
}

// Returns the rows that fill(rows) adds. Returns nothing if `fill` returns false, or if the index
// fails to keep its own order.
template <typename Fill>
std::optional<Rows> Provider::try_in_index_order(Fill fill) const {
  Rows rows(places_.columns);  // made here, so that the rows outlast the subtransaction
  bool is_filled = false;
  const auto work = [&] { is_filled = fill(rows); };
  if (conditions_.order_can_fail()) {
    attempt(is_index_order_error, work);
  } else {
    work();
  }
  if (is_filled) return rows;
  rows.release();
  return std::nullopt;
}

Candidates Provider::candidates_of(Rows rows, std::vector<Box> column_boxes) const {
  Candidates candidates{std::move(rows), places_.column_index, stored_, std::move(column_boxes)};
  candidates.locate(search_system_);
  return candidates;
}

// Reads an index outward from the centre of each sweep, until the rows are beyond its circle.
// Returns nothing if there is no such index.
std::optional<Candidates> Provider::read_outward(const std::vector<Sweep>& sweeps,
                                                 const std::vector<Box>& column_boxes,
                                                 std::size_t most) const {
  bool is_complete = true;
  std::optional<Rows> rows = try_in_index_order([&](Rows& kept) {
    for (std::size_t i = 0; i < sweeps.size() && is_complete; ++i) {
      Select select = new_select();
      const auto distance_in = [&](const Sweep& sweep) {
        return conditions_.distance_to(sweep.circle.centre, Distance::kLowerBound,
                                       select.parameters);
      };
      select.condition = sweeps[i].condition(select.parameters);
      // The rows of earlier sweeps have been added already.
      for (std::size_t before = 0; before < i; ++before) {
        const Sweep& earlier = sweeps[before];
        select.condition += " AND NOT (" + earlier.condition(select.parameters);
        select.condition += " AND (" + distance_in(earlier) + ") OPERATOR(pg_catalog.<=) ";
        select.condition +=
            select.parameters.add(FLOAT8OID, Float8GetDatum(earlier.circle.radius)) + ")";
      }
      select.order_by = select.extra_column = distance_in(sweeps[i]);
      Cursor cursor = open(select);
      if (sorts(cursor.plan())) {
        cursor.close();
        return false;
      }
      is_complete = read_up_to(cursor, sweeps[i].circle.radius, most, kept);
    }
    return true;
  });
  if (!rows) return std::nullopt;
  Candidates candidates = candidates_of(std::move(*rows), column_boxes);
  candidates.is_partial = !is_complete;
  return candidates;
}

Cursor Provider::open_to_stop_early(Select select) const {
  select.may_stop_early = true;
  Cursor cursor = open(select);
  if (is_selective(cursor.plan())) return cursor;
  // Some kinds of index, such as BRIN, have only bitmap scans.
  cursor.close();
  select.may_stop_early = false;
  return open(select);
}

Candidates Provider::first_within(const Area& area, std::vector<Box> column_boxes, std::size_t most) {
  Rows rows(places_.columns);
  for (const Condition& alternative : conditions_.alternatives(area, column_boxes)) {
    if (rows.size() > most) break;
    Select select = new_select();
    select.condition = alternative(select.parameters);
    Cursor cursor = open_to_stop_early(std::move(select));
    check_plan(cursor, Extent::kBox);
    const std::size_t left = std::min<std::size_t>(most - rows.size() + 1, LONG_MAX);
    cursor.fetch_into(rows, static_cast<long>(left));
    cursor.close();
  }
  Candidates candidates = candidates_of(std::move(rows), std::move(column_boxes));
  candidates.is_partial = candidates.rows.size() > most;
  return candidates;
}

Candidates Provider::within(const Area& area, std::size_t most) {
  std::vector<Box> column_boxes = conditions_.column_boxes(area);
  const Lineage& lineage = places_.lineage;
  // Under a row policy PostgreSQL gives an index no spatial condition, but it does let an index
  // order the rows.
  if (lineage.has_row_policy && lineage.remote.empty() && !column_boxes.empty()) {
    if (!conditions_.order_is_complete()) {
      warn_of_scan_under_policy(places_, stored_);
    } else if (auto read = read_outward(conditions_.sweeps_over(column_boxes), column_boxes, most)) {
      return std::move(*read);
    }
  }
  if (most != kAllRows && !lineage.has_wrapper_besides_postgres_fdw) {
    return first_within(area, std::move(column_boxes), most);
  }
  Rows rows(places_.columns);
  add_meeting(area, column_boxes, /*rows_before=*/0, rows);
  return candidates_of(std::move(rows), std::move(column_boxes));
}

std::optional<Candidates> Provider::within_circle(const Area& area, const TouchingCircle& circle,
                                                  Geodesics& geodesics, std::size_t most) {
  if (!conditions_.order_is_complete()) return std::nullopt;
  const std::vector<Box> column_boxes = conditions_.column_boxes(area);
  const std::vector<Sweep> sweeps = conditions_.sweeps_over(area, column_boxes, circle, geodesics);
  return sweeps.empty() ? std::nullopt : read_outward(sweeps, column_boxes, most);
}

Candidates Provider::widened(Candidates known, const Area& known_area, const Area& area) {
  std::vector<Box> column_boxes = conditions_.column_boxes(area);
  Select select = new_select();
  select.condition = conditions_.meeting(area, column_boxes, select.parameters);
  select.condition +=
      " AND NOT (" + conditions_.meeting(known_area, known.column_boxes, select.parameters) + ")";
  read(select, Extent::kBox, known.rows);
  return candidates_of(std::move(known.rows), std::move(column_boxes));
}

// Whether an index or a provider would apply a box. The statement is planned, and never run.
bool Provider::has_cheap_boxes(Point centre) const {
  const Area area{{centre, centre}, 1};
  Select select = new_select();
  select.condition = conditions_.meeting(area, conditions_.column_boxes(area), select.parameters);
  Cursor cursor = open(select);
  const bool is_cheap = is_selective(cursor.plan());
  cursor.close();
  return is_cheap;
}

Provider::Sample Provider::sample(Point centre, std::int64_t k, const std::optional<Area>& limit) {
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
      if (sorts(cursor.plan()) && has_cheap_boxes(centre)) {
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
  // postgres_fdw fetches 100 rows in a round trip by default, and needs no second trip to learn
  // that 99 were all. More rows bound the search better, or turn out to be the whole table.
  constexpr std::int64_t kRowsInOneRoundTrip = 99;
  if (is_remote()) k = std::max(k, kRowsInOneRoundTrip);
  Select select = new_select();
  select.condition = conditions_.meeting(area, column_boxes, select.parameters);
  select.limit = select.parameters.add(INT8OID, Int64GetDatum(k));
  Rows rows(places_.columns);
  read(select, extent, rows);
  return sample_of(std::move(rows), Sample::kArbitrary, k);
}

}  // namespace nvdd::pg
