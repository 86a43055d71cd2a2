#include "pg/wrapper/scan.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pg/base/versions.hpp"
#include "pg/foreign/foreign_tables.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/search/provider_search.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/wrapper/replies.hpp"
#include "pg/wrapper/scan_plan.hpp"
#include "pg/wrapper/shared_conditions.hpp"
#include "pg/wrapper/zone_of_shape.hpp"

extern "C" {
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#endif
#include <executor/executor.h>
#include <nodes/nodeFuncs.h>
}

namespace nvdd::pg {
namespace {

// Enough to show that a column's rows do not all have the SRID of the first.
constexpr std::size_t kRowsToShowSrid = 16;

class Scan {
 public:
  explicit Scan(ForeignScanState* node)
      : node_(node),
        planned_(*reinterpret_cast<ForeignScan*>(node->ss.ps.plan)),
        plan_(ScanPlan::from_nodes(planned_.fdw_private)),
        facts_(plan_.facts),
        relation_(RelationGetRelid(node->ss.ss_currentRelation)) {
    if (facts_.form == ScanPlan::kUnbounded || facts_.form == ScanPlan::kUnboundedOrder) {
      throw refusal(facts_.form, relation_);
    }
    values_ = items_of<ExprState>(
        pg_call([&] { return ExecInitExprList(planned_.fdw_exprs, &node->ss.ps); }));
    iota_ = iota_of(relation_);
  }

  Replies* collect() {
    const std::optional<FilteredRequest> request = current_request();
    if (request && replies().find(*table_, *request) == nullptr) {
      // The provider could time this request, or have chosen the row that it is made from.
      const ProviderCall* call = call_of_search();
      if (replies().are_in_use() && (call == nullptr || !call->is_retry)) throw unforeseen_point();
      replies().want(table_, *request);
    }
    return waits_for_outer_statement() ? nullptr : &replies();
  }

  TupleTableSlot* next() {
    if (!std::exchange(is_started_, true)) start();
    TupleTableSlot* slot = node_->ss.ss_ScanTupleSlot;
    if (unread_.begin == unread_.end) return pg_call([&] { return ExecClearTuple(slot); });
    HeapTuple row = rows_->read(unread_.begin);
    return pg_call([&] { return ExecStoreHeapTuple(row, slot, /*shouldFree=*/false); });
  }

  void restart() { is_started_ = false; }

  // Evaluates nothing that would run a subquery.
  void explain(ExplainState* output) {
    const auto show = [&](const char* label, const std::string& text) {
      pg_call([&] { ExplainPropertyText(label, text.c_str(), output); });
    };
    const std::vector<Node*> nodes = nodes_in(planned_.fdw_exprs);
    const auto is_unknown = [&](const Node* node) {
      return IsA(node, SubPlan) ||
             (IsA(node, Param) &&
              (reinterpret_cast<const Param*>(node)->paramkind != PARAM_EXTERN ||
               node_->ss.ps.state->es_param_list_info == nullptr));
    };
    if (facts_.form == ScanPlan::kForSearch ||
        std::any_of(nodes.begin(), nodes.end(), is_unknown)) {
      std::string filter = plan_.filter[0];
      for (std::size_t i = 1; i < plan_.filter.size(); ++i) filter += "?" + plan_.filter[i];
      const char* area = facts_.form == ScanPlan::kFirstRows ? "true" : "<near each point's cell>";
      return show("Remote SQL", statement_for(table_in(measuring_system(SpatialType::kGeometry, 0)),
                                              filter, {area}));
    }
    const std::optional<FilteredRequest> request = current_request();
    if (!request) return show("Remote SQL", "none");
    const ProviderRounds::Round first = ProviderRounds(table_->column, request->request).round();
    show("Remote SQL", statement_for(*table_, request->filter, first));
    if (first.needs_places) {
      show("Then", "a box around the cell that holds everyone's nearest rows");
    }
  }

 private:
  SpiScope& scope_of_search() const {
    SpiScope* scope = SpiScope::innermost();
    if (scope == nullptr) throw refusal(ScanPlan::kUnbounded, relation_);
    return *scope;
  }

  // Null for a plain query, and for a search that only looks for the column's SRID.
  ProviderCall* call_of_search() const {
    return facts_.form == ScanPlan::kForSearch ? scope_of_search().provider_call : nullptr;
  }

  bool waits_for_outer_statement() const {
    return call_of_search() != nullptr && scope_of_search().caller.only_collects;
  }

  // A search that is called for many rows shares the replies of the statement that calls it.
  Replies& replies() const {
    EState* caller =
        facts_.form == ScanPlan::kForSearch ? scope_of_search().caller.executor : nullptr;
    return Replies::of(caller != nullptr ? caller : node_->ss.ps.state);
  }

  void start() {
    unread_ = {};
    const std::optional<FilteredRequest> request = current_request();
    if (!request || waits_for_outer_statement()) return;
    const Reply* reply = replies().find(*table_, *request);
    if (reply == nullptr) throw unforeseen_point();
    unread_ = *reply;
    rows_ = &replies().rows();
    ProviderCall* call = call_of_search();
    if (call != nullptr || facts_.form != ScanPlan::kForSearch) replies().mark_in_use();
    if (call != nullptr) {
      call->reach = std::max(call->reach.value_or(0), reply->reach);
      call->is_partial |= reply->is_partial;
    }
  }

  std::optional<Datum> value(int index) const {
    bool is_null = false;
    const Datum result = pg_call([&] {
      return ExecEvalExprSwitchContext(values_[index], node_->ss.ps.ps_ExprContext, &is_null);
    });
    return is_null ? std::nullopt : std::optional(result);
  }

  Oid type_of(int index) const {
    return pg_call([&] { return exprType(reinterpret_cast<Node*>(values_[index]->expr)); });
  }

  ProviderTable table_in(const System& system) const {
    const bool has_place = std::count(plan_.fetched.begin(), plan_.fetched.end(), facts_.place) > 0;
    return {relation_,
            user_of_scan(*node_),
            plan_.fetched,
            has_place ? facts_.place : AttrNumber{0},
            {plan_.column, plan_.flat_column, system, facts_.is_points}};
  }

  void use_system(const System& system) {
    if (!table_ || !table_->column.system.same_as(system)) {
      table_ = std::make_shared<ProviderTable>(table_in(system));
    }
  }

  // Returns nothing if no row can pass.
  std::optional<FilteredRequest> current_request() {
    std::optional<ProviderRequest> request =
        facts_.form == ScanPlan::kForSearch ? request_of_search() : request_of_query();
    if (!request) return std::nullopt;
    std::string filter = plan_.filter[0];
    int index = facts_.shapes + ScanPlan::kFirstOfFilter;
    for (std::size_t i = 1; i < plan_.filter.size(); ++i, ++index) {
      filter += literal_of(type_of(index), value(index)) + plan_.filter[i];
    }
    return FilteredRequest{std::move(*request), std::move(filter)};
  }

  ProviderRequest first_rows(std::size_t count) {
    const System unused = measuring_system(SpatialType::kGeometry, 0);
    use_system(unused);
    ProviderRequest request{unused, {}, INFINITY};
    request.most_rows = count;
    return request;
  }

  std::optional<ProviderRequest> request_of_search() {
    if (scope_of_search().caller.is_outside_from) {
      throw Error(kWrongSetUp, "a search of a provider must be called in FROM",
                  "nvdd can then ask for all cells when the statement starts: "
                  "SELECT * FROM users, nvdd_near(NULL::places, users.geom, r => 300)");
    }
    const ProviderCall* call = call_of_search();
    if (call == nullptr) {
      if (facts_.keeps_all_rows) return first_rows(kRowsToShowSrid);
      throw Error(kWrongSetUp, "the spatial column of this view declares no SRID",
                  "Declare one in the foreign table, as in geometry(Point, 4326).");
    }
    use_system(call->stored);
    ProviderRequest request = call->request;
    if (!facts_.keeps_all_rows && request.k > 0) {
      if (request.r == INFINITY) throw refusal(ScanPlan::kUnboundedOrder, relation_);
      request.k = 0;
    }
    if (call->space != nullptr) {
      request.exact_condition = meeting_space(table_->column, *call->space);
    }
    return request;
  }

  // The LIMIT with its OFFSET, if it bounds the scan. PostgreSQL itself refuses a negative one.
  std::optional<std::size_t> limit() const {
    const auto count_of = [&](int index) {
      const std::int64_t count = DatumGetInt64(value(facts_.shapes + index).value_or(0));
      return static_cast<std::size_t>(std::clamp<std::int64_t>(count, 0, PG_INT64_MAX / 2));
    };
    if (!value(facts_.shapes + ScanPlan::kLimit)) return std::nullopt;
    return count_of(ScanPlan::kLimit) + count_of(ScanPlan::kOffset);
  }

  // Also sets the table's system. Returns nothing for a NULL or an empty shape.
  std::optional<ShapeZone> zone_of_value(int index) {
    const std::optional<Datum> shape = value(index);
    if (!shape) return std::nullopt;
    const Oid declared = type_of(index);
    const SpatialType type = spatial_type(pg_call([&] { return getBaseType(declared); })).value();
    const GeometrySummary summary = summary_of(type, *shape);
    std::int32_t srid = facts_.srid != 0 ? facts_.srid : summary.srid;
    if (srid == 0 && facts_.type == SpatialType::kGeography) srid = kWgs84;
    const System system = System::of(facts_.type, srid);
    // PostGIS compares boxes without a look at their SRIDs.
    if (summary.srid != 0 || (!facts_.compares_boxes && type == facts_.type)) {
      require_same_srid(System::of(type, summary.srid), system);
    }
    use_system(measuring_system(system.type, system.srid));
    return zone_of_shape(
        system,
        summary.point ? Shape{{{*summary.point}}, {}} : decoded_in_lines(type, *shape).shape,
        iota_);
  }

  std::optional<ProviderRequest> request_of_query() {
    const std::optional<std::size_t> k = limit();
    if (k == 0) return std::nullopt;
    if (!k && !facts_.has_radius) throw refusal(ScanPlan::kUnbounded, relation_);
    std::optional<ShapeZone> largest;
    for (int i = 0; i < facts_.shapes; ++i) {
      const std::optional<ShapeZone> zone = zone_of_value(i);
      if (!zone && facts_.has_radius) return std::nullopt;
      if (!largest || (zone && zone->growth > largest->growth)) largest = zone;
    }
    // With no point to measure from, every row ties.
    if (!largest) return first_rows(k.value());
    const std::optional<Datum> radius = value(facts_.shapes + ScanPlan::kRadius);
    const double r =
        facts_.has_radius ? rounded_up(radius ? DatumGetFloat8(*radius) : 0) : INFINITY;
    ProviderRequest request{table_->column.system, largest->box, r, k.value_or(0)};
    request.compares_boxes = facts_.compares_boxes;
    if (largest->route.empty()) return request;
    if (!facts_.has_radius) {
      throw Error(kWrongSetUp, "a search along a route needs a radius",
                  "Add a condition such as ST_DWithin(geog, route, 500).");
    }
    request.k = 0;
    // The flat box of a line holds more than its zones do.
    if (!facts_.compares_boxes || facts_.type == SpatialType::kGeography) {
      request.route = largest->route;
    }
    return request;
  }

  ForeignScanState* node_;
  const ForeignScan& planned_;
  ScanPlan plan_;
  const ScanPlan::Facts& facts_;
  Oid relation_;
  std::vector<ExprState*> values_;
  std::optional<double> iota_;
  std::shared_ptr<const ProviderTable> table_;
  bool is_started_ = false;
  Reply unread_;
  const RowLog* rows_ = nullptr;
};

Scan& scan_of(ForeignScanState* node) { return *static_cast<Scan*>(node->fdw_state); }

void begin_scan(ForeignScanState* node, int /*flags*/) {
  node->fdw_state = &make_in<Scan>(node->ss.ps.state->es_query_cxt, node);
}

TupleTableSlot* next_row(ForeignScanState* node) { return scan_of(node).next(); }

void restart_scan(ForeignScanState* node) { scan_of(node).restart(); }

void end_scan(ForeignScanState* /*node*/) {}

void explain_scan(ForeignScanState* node, ExplainState* output) { scan_of(node).explain(output); }

}  // namespace

void set_executor_callbacks(FdwRoutine& callbacks) {
  callbacks.BeginForeignScan = guarded<begin_scan>;
  callbacks.IterateForeignScan = guarded<next_row>;
  callbacks.ReScanForeignScan = restart_scan;
  callbacks.EndForeignScan = end_scan;
  callbacks.ExplainForeignScan = guarded<explain_scan>;
}

bool is_provider_scan(const PlanState* node) {
  return IsA(node, ForeignScanState) &&
         reinterpret_cast<const ForeignScanState*>(node)->fdwroutine->ReScanForeignScan ==
             restart_scan;
}

Replies* collect(PlanState* scan) {
  return scan_of(reinterpret_cast<ForeignScanState*>(scan)).collect();
}

Error unforeseen_point() {
  return {kWrongSetUp, "the points of this query cannot be known before it runs",
          "A provider is asked for all cells when the statement starts. Compute points and "
          "polygons that are random, or that come from a volatile function, in a MATERIALIZED "
          "common table expression."};
}

}  // namespace nvdd::pg
