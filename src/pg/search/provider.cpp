#include "pg/search/provider.hpp"

#include <algorithm>
#include <cfloat>
#include <cstring>
#include <utility>

#include "pg/postgis/point_transform.hpp"
#include "pg/search/calling_statement.hpp"
#include "pg/search/policy_advice.hpp"
#include "pg/tables/plan_checks.hpp"

namespace nvdd::pg {
namespace {

// Adds the cursor's rows to `kept` for as long as their last field is at most `radius`.
void read_up_to(const Cursor& cursor, double radius, const Rows& kept) {
  bool goes_on = true;
  for (long count = 32; goes_on; count = std::min(2 * count, 1024L)) {
    const Rows batch = cursor.fetch(count);
    batch.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
      const std::optional<Datum> distance = field_of(row, row->tts_tupleDescriptor->natts - 1);
      // A place with a NaN has no distance, and an index may put it anywhere in the order.
      if (!distance || !(DatumGetFloat8(*distance) < FLT_MAX)) return;
      goes_on = goes_on && DatumGetFloat8(*distance) <= radius;
      if (goes_on) kept.add(row);
    });
    goes_on = goes_on && batch.size() == static_cast<std::size_t>(count);
    batch.release();
  }
  cursor.close();
}

bool is_out_of_order(const ErrorData& error) {
  return std::strstr(error.message, "index returned tuples in wrong order") != nullptr;
}

}  // namespace

Provider::Provider(const Selection& selection, const System& stored, const System& asker,
                   FunctionCallInfo released_search)
    : selection_(selection),
      places_(selection.places),
      stored_(stored),
      asker_(asker),
      conditions_(selection.places, stored, asker),
      released_search_(released_search) {}

Cursor Provider::open(const std::string& condition, const Parameters& parameters,
                      const std::string& ending, const std::string& extra_column) const {
  const std::string& filter = selection_.filter.sql;
  const bool is_ordered = ending.find(" ORDER BY") == 0;
  // Without a filter, the spatial index is the right plan for every user.
  const Planning planning{places_.is_plain() && filter.empty(), is_ordered,
                          is_ordered && !places_.lineage.has_local_rows};
  return {"SELECT " + places_.select_list(selection_.wanted) + extra_column + " FROM " +
              places_.table + " WHERE " + condition + filter + ending,
          parameters, planning};
}

void Provider::check(const Cursor& cursor, bool is_bounded) {
  if (places_.is_plain()) return;
  const std::optional<Error> waste = wasted_rows(cursor.plan(), is_bounded);
  if (released_search_ != nullptr) require_no_lookup(cursor.plan(), released_search_);
  if (waste && !std::exchange(has_warned_, true)) warn(waste->what(), waste->hint());
}

Rows Provider::read(const Cursor& cursor, bool is_bounded) {
  check(cursor, is_bounded);
  return cursor.finish();
}

template <typename Fill>
std::optional<Rows> Provider::in_order(Fill fill) const {
  const Rows rows(places_.columns);  // here, so that they outlast a subtransaction
  bool is_filled = false;
  const auto work = [&] { is_filled = fill(rows); };
  if (conditions_.order_can_fail()) {
    attempt(is_out_of_order, work);
  } else {
    work();
  }
  if (is_filled) return rows;
  rows.release();
  return std::nullopt;
}

Candidates Provider::candidates_of(const Rows& rows, std::vector<Box> windows) const {
  Candidates candidates{rows, places_.column_index, stored_, std::move(windows)};
  candidates.locate(asker_);
  return candidates;
}

// Under a row policy PostgreSQL gives an index no spatial condition, but it does let one order the
// rows. So a window is read outward from its middle. Nothing if there is no such index.
std::optional<Rows> Provider::walk(const std::vector<Box>& windows) const {
  const std::vector<Circle> circles = conditions_.circles_over(windows);
  return in_order([&](const Rows& kept) {
    for (std::size_t i = 0; i < circles.size(); ++i) {
      Parameters parameters = selection_.filter.parameters;
      std::string is_new = "true";
      for (std::size_t before = 0; before < i; ++before) {
        is_new += " AND (" + conditions_.distance_to(circles[before].centre, true, parameters);
        is_new += ") OPERATOR(pg_catalog.>) " +
                  parameters.add(FLOAT8OID, Float8GetDatum(circles[before].radius));
      }
      const std::string distance = conditions_.distance_to(circles[i].centre, true, parameters);
      const Cursor cursor = open(is_new, parameters, " ORDER BY " + distance, ", " + distance);
      if (sorts(cursor.plan())) {
        cursor.close();
        return false;
      }
      read_up_to(cursor, circles[i].radius, kept);
    }
    return true;
  });
}

Candidates Provider::within(const Area& area) {
  std::vector<Box> windows = conditions_.windows(area);
  const Lineage& lineage = places_.lineage;
  if (lineage.has_row_policy && lineage.remote.empty() && !windows.empty()) {
    if (!conditions_.order_is_complete()) {
      warn_of_scan_under_policy(places_, stored_);
    } else if (const std::optional<Rows> rows = walk(windows)) {
      return candidates_of(*rows, std::move(windows));
    }
  }
  Parameters parameters = selection_.filter.parameters;
  const std::string condition = conditions_.meeting(area, windows, parameters);
  return candidates_of(read(open(condition, parameters), true), std::move(windows));
}

bool Provider::has_cheap_windows(Point centre) const {
  const Area area{{centre, centre}, 1};
  Parameters parameters = selection_.filter.parameters;
  const std::string condition = conditions_.meeting(area, conditions_.windows(area), parameters);
  const Cursor cursor = open(condition, parameters);
  const bool is_cheap = is_selective(cursor.plan());
  cursor.close();
  return is_cheap;
}

Provider::Sample Provider::sample(Point centre, std::int64_t k, const std::optional<Area>& limit) {
  // Under a row policy a window would not end the search of the index, only hide its rows.
  std::vector<Box> windows;
  if (limit && !places_.lineage.has_row_policy) windows = conditions_.windows(*limit);
  Parameters parameters = selection_.filter.parameters;
  const std::string condition =
      windows.empty() ? conditions_.has_place() : conditions_.meeting(*limit, windows, parameters);
  const std::string count = " LIMIT " + parameters.add(INT8OID, Int64GetDatum(k));

  const std::optional<Point> there = converted(asker_, stored_, Ring{centre})[0];
  const auto fetch_nearest = [&](const Rows& nearest) {
    Parameters with_centre = parameters;
    const std::string order = " ORDER BY " + conditions_.distance_to(*there, false, with_centre);
    const Cursor cursor = open(condition, with_centre, order + count);
    const bool is_best = !sorts(cursor.plan()) || !has_cheap_windows(centre);
    if (is_best) {
      check(cursor, limit.has_value());
      cursor.fetch_into(nearest, FETCH_ALL);
    }
    cursor.close();
    return is_best;
  };
  if (there && conditions_.can_order()) {
    if (const std::optional<Rows> rows = in_order(fetch_nearest)) {
      return {candidates_of(*rows, std::move(windows)), true};
    }
  }
  const Rows rows = read(open(condition, parameters, count), limit.has_value());
  return {candidates_of(rows, std::move(windows)), false};
}

}  // namespace nvdd::pg
