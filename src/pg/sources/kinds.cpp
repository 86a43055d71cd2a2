// The kinds of source. To add one, write its class here, and choose it in kind_of_source.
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

// What the kinds share. Each of them asks through SQL.
class SqlSource : public Source {
 public:
  const SpatialTable& places() const override { return reader_.places(); }
  const System& stored() const override { return reader_.stored(); }

 protected:
  explicit SqlSource(PlaceReader reader) : reader_(std::move(reader)) {}

  PlaceReader reader_;
};

// A table, a view or a file on this server.
class LocalTable final : public SqlSource {
 public:
  LocalTable(const PlaceQuery& place_query, const System& stored, const System& search_system,
             const PlanCheck& check)
      : SqlSource({place_query, stored, search_system, Conditions::kForIndex, check}) {}

  Candidates within(const Area& area, ReadLimit most) override {
    const Conditions& conditions = reader_.conditions();
    std::vector<Box> boxes = conditions.column_boxes(area);
    // Under a row policy PostgreSQL gives an index no spatial condition, but it does let an index
    // order the rows.
    if (reader_.places().lineage.has_row_policy && !boxes.empty()) {
      if (!conditions.order_is_complete()) {
        warn_of_scan_under_policy(reader_.places(), reader_.stored());
      } else if (auto read = reader_.read_outward(conditions.scans_over(boxes), boxes, most.rows)) {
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

  bool samples_slowly_from_afar() const override { return reader_.conditions().orders_by_chords(); }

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
    const std::vector<OutwardScan> scans = conditions.scans_over(area, boxes, circle, geodesics);
    return scans.empty() ? std::nullopt : reader_.read_outward(scans, boxes, most);
  }
};

// A server behind postgres_fdw. It takes any condition, and shows all the statements of a
// transaction the same snapshot.
class PostgresServer final : public SqlSource {
 public:
  PostgresServer(const PlaceQuery& place_query, const System& stored, const System& search_system,
                 const PlanCheck& check)
      : SqlSource({place_query, stored, search_system, Conditions::kToSaveTraffic, check}) {}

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
};

// Any other wrapper, such as ogr_fdw. It is trusted to send only one `column && box` in a
// statement, and its replies are checked.
class BoxService final : public SqlSource {
 public:
  BoxService(const PlaceQuery& place_query, const System& stored, const System& search_system,
             const PlanCheck& check)
      : SqlSource({place_query, stored, search_system, Conditions::kToSaveTraffic, check}),
        replies_(
            {place_query.places.table, place_query.places.columns, place_query.places.column_index,
             place_query.is_fetched, stored, /*may_drop_rows=*/place_query.places.lineage.has_view},
            {[this](const Box& box) { return rows_in(box); },
             [this](std::size_t limit) {
               return first_rows(reader_.conditions().has_place(), limit);
             },
             [this] { return first_rows("true", 1); }}) {}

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

  CheckedReplies replies_;
};

template <typename Class>
std::unique_ptr<Source> open(const PlaceQuery& place_query, const System& stored,
                             const System& search_system, const PlanCheck& check) {
  return std::make_unique<Class>(place_query, stored, search_system, check);
}

constexpr SourceKind kLocalTable{/*has_costly_statements=*/false, /*tests_exact_shapes=*/false,
                                 open<LocalTable>};
constexpr SourceKind kPostgresServer{/*has_costly_statements=*/true, /*tests_exact_shapes=*/false,
                                     open<PostgresServer>};
constexpr SourceKind kBoxService{/*has_costly_statements=*/true, /*tests_exact_shapes=*/true,
                                 open<BoxService>};

}  // namespace

const SourceKind& kind_of_source(const SpatialTable& places) {
  if (places.lineage.remote.empty()) return kLocalTable;
  return places.lineage.has_wrapper_besides_postgres_fdw ? kBoxService : kPostgresServer;
}

}  // namespace nvdd::pg
