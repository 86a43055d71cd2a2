// The kinds of source. To add one, write its class here, and choose it in open_source.
#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pg/ogr/checked_replies.hpp"
#include "pg/sources/policy_advice.hpp"
#include "pg/sources/source.hpp"

namespace nvdd::pg {
namespace {

// A table, a view or a file on this server.
class LocalTable final : public Source {
 public:
  LocalTable(const Selection& selection, const System& stored, const System& search_system,
             const PlanCheck& check)
      : reader_(selection, stored, search_system, Conditions::kForIndex, check) {}

  Abilities abilities() const override {
    return {/*has_costly_statements=*/false,
            /*samples_slowly_from_afar=*/reader_.conditions().orders_by_chords(),
            /*tests_exact_shapes=*/false};
  }

  Candidates within(const Area& area, ReadLimit most) override {
    const Conditions& conditions = reader_.conditions();
    std::vector<Box> boxes = conditions.column_boxes(area);
    // Under a row policy PostgreSQL gives an index no spatial condition, but it does let an index
    // order the rows.
    if (reader_.places().lineage.has_row_policy && !boxes.empty()) {
      if (!conditions.order_is_complete()) {
        warn_of_scan_under_policy(reader_.places(), reader_.stored());
      } else if (auto read =
                     reader_.read_outward(conditions.sweeps_over(boxes), boxes, most.rows)) {
        return std::move(*read);
      }
    }
    return reader_.within(area, std::move(boxes), most);
  }

  void add_within(const Area& area, const CountOldRows& /*count_old_rows*/, Rows& rows) override {
    reader_.add_within(area, reader_.conditions().column_boxes(area), rows);
  }

  std::optional<Sample> sample(Point centre, std::int64_t k,
                               const std::optional<Area>& limit) override {
    return reader_.sample(centre, k, /*if_arbitrary=*/k, limit);
  }

  bool can_probe() override {
    const std::vector<Box> any_box{{{0, 0}, {1e-3, 1e-3}}};
    return !reader_.places().lineage.has_row_policy && reader_.conditions().has_tight_boxes() &&
           reader_.is_served_by_index({{}, 0, nullptr, &any_box});
  }

  std::optional<Candidates> within_circle(const Area& area, const TouchingCircle& circle,
                                          Geodesics& geodesics, std::size_t most) override {
    const Conditions& conditions = reader_.conditions();
    if (!conditions.order_is_complete()) return std::nullopt;
    const std::vector<Box> boxes = conditions.column_boxes(area);
    const std::vector<Sweep> sweeps = conditions.sweeps_over(area, boxes, circle, geodesics);
    return sweeps.empty() ? std::nullopt : reader_.read_outward(sweeps, boxes, most);
  }

 private:
  PlaceReader reader_;
};

// A server behind postgres_fdw. It takes any condition, and shows all the statements of a
// transaction the same snapshot.
class PostgresServer final : public Source {
 public:
  PostgresServer(const Selection& selection, const System& stored, const System& search_system,
                 const PlanCheck& check)
      : reader_(selection, stored, search_system, Conditions::kToSaveTraffic, check) {}

  Abilities abilities() const override {
    return {/*has_costly_statements=*/true, /*samples_slowly_from_afar=*/false,
            /*tests_exact_shapes=*/false};
  }

  Candidates within(const Area& area, ReadLimit most) override {
    return reader_.within(area, reader_.conditions().column_boxes(area), most);
  }

  void add_within(const Area& area, const CountOldRows& /*count_old_rows*/, Rows& rows) override {
    reader_.add_within(area, reader_.conditions().column_boxes(area), rows);
  }

  std::optional<Sample> sample(Point centre, std::int64_t k,
                               const std::optional<Area>& limit) override {
    // postgres_fdw fetches 100 rows in a round trip by default, and needs no second trip to learn
    // that 99 were all. More rows bound the search better, or turn out to be the whole table.
    constexpr std::int64_t kRowsInOneRoundTrip = 99;
    return reader_.sample(centre, k, /*if_arbitrary=*/std::max(k, kRowsInOneRoundTrip), limit);
  }

  std::optional<Candidates> widened(Candidates& known, const Area& known_area,
                                    const Area& area) override {
    const Conditions& conditions = reader_.conditions();
    std::vector<Box> boxes = conditions.column_boxes(area);
    Select select = reader_.new_select();
    select.condition = conditions.meeting(area, boxes, select.parameters);
    select.condition +=
        " AND NOT (" + conditions.meeting(known_area, known.column_boxes, select.parameters) + ")";
    reader_.read(select, Extent::kBox, known.rows);
    return reader_.candidates_of(std::move(known.rows), std::move(boxes));
  }

 private:
  PlaceReader reader_;
};

// Any other wrapper, such as ogr_fdw. It is trusted to send only one `column && box` in a
// statement, and its replies are checked.
class BoxService final : public Source {
 public:
  BoxService(const Selection& selection, const System& stored, const System& search_system,
             const PlanCheck& check)
      : reader_(selection, stored, search_system, Conditions::kToSaveTraffic, check),
        replies_({selection.places.table, selection.places.columns, selection.places.column_index,
                  selection.wanted, stored, /*may_drop_rows=*/selection.places.lineage.has_view},
                 {[this](const Box& box) { return rows_in(box); },
                  [this](std::size_t limit) {
                    return first_rows(reader_.conditions().has_place(), limit);
                  },
                  [this] { return first_rows("true", 1); }}) {}

  Abilities abilities() const override {
    return {/*has_costly_statements=*/true, /*samples_slowly_from_afar=*/false,
            /*tests_exact_shapes=*/true};
  }

  Candidates within(const Area& area, ReadLimit /*most*/) override {
    std::vector<Box> boxes = reader_.conditions().column_boxes(area);
    Rows rows(reader_.places().columns);
    add_checked(boxes, /*rows_before=*/0, rows);
    return reader_.candidates_of(std::move(rows), std::move(boxes));
  }

  void add_within(const Area& area, const CountOldRows& count_old_rows, Rows& rows) override {
    add_checked(reader_.conditions().column_boxes(area), count_old_rows(), rows);
  }

 private:
  // The wrapper is not given the filter. OGR, for one, compares text without regard to case, and
  // would lose rows. The rows that fail the filter are also needed to check the reply.
  Select new_select() const {
    Select select = reader_.new_select();
    select.extra_column = "(true" + std::exchange(select.filter, "") +
                          std::exchange(select.late_filter, "") + ") IS TRUE";
    return select;
  }

  Rows rows_in(const Box& box) {
    Select select = new_select();
    select.condition = reader_.conditions().in_plain_box(box, select.parameters);
    return reader_.open_checked(select, Extent::kBox).finish();
  }

  // There is no box to send, so the plan needs no check.
  Rows first_rows(std::string condition, std::size_t limit) const {
    Select select = new_select();
    select.condition = std::move(condition);
    select.limit = std::to_string(limit);
    return reader_.open(select).finish();
  }

  void add_checked(const std::vector<Box>& boxes, std::size_t rows_before, Rows& rows) {
    const int passes_filter = reader_.places().columns->natts;
    replies_.fetch(reader_.conditions().plain_boxes(boxes), rows_before, [&](TupleTableSlot* row) {
      if (DatumGetBool(field_of(row, passes_filter).value())) rows.add(row);
    });
  }

  PlaceReader reader_;
  CheckedReplies replies_;
};

}  // namespace

std::unique_ptr<Source> open_source(const Selection& selection, const System& stored,
                                    const System& search_system, const PlanCheck& check) {
  const Lineage& lineage = selection.places.lineage;
  if (lineage.remote.empty()) {
    return std::make_unique<LocalTable>(selection, stored, search_system, check);
  }
  if (lineage.has_wrapper_besides_postgres_fdw) {
    return std::make_unique<BoxService>(selection, stored, search_system, check);
  }
  return std::make_unique<PostgresServer>(selection, stored, search_system, check);
}

}  // namespace nvdd::pg
