#include "pg/wrapper/planner.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/wrapper/scan_plan.hpp"
#include "pg/wrapper/shared_conditions.hpp"

extern "C" {
#include <access/sysattr.h>
#include <catalog/pg_class.h>
#include <catalog/pg_operator.h>
#include <nodes/makefuncs.h>
#include <optimizer/appendinfo.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/planmain.h>
#include <optimizer/restrictinfo.h>
}

namespace nvdd::pg {
namespace {

// About what a cell of a town holds. The provider is never asked for an estimate.
constexpr double kRows = 100;
constexpr Cost kCost = 100;
// Far above the cost with which PostgreSQL disables a kind of join.
constexpr Cost kProhibitive = 1e30;

// Whether the query's one table hands each of its rows on, and no two are merged.
bool passes_rows_on(const PlannerInfo& query) {
  const Query& parsed = *query.parse;
  return bms_membership(query.all_baserels) == BMS_SINGLETON && !parsed.hasAggs &&
         !parsed.hasWindowFuncs && !parsed.hasTargetSRFs && parsed.groupClause == NIL &&
         parsed.groupingSets == NIL && !query.hasHavingQual && parsed.distinctClause == NIL;
}

// The same for the queries around a view that was planned by itself.
bool outer_queries_pass_rows_on(const PlannerInfo& query) {
  for (const PlannerInfo* outer = query.parent_root; outer != nullptr; outer = outer->parent_root) {
    if (!passes_rows_on(*outer)) return false;
    for (int i = 1; i < outer->simple_rel_array_size; ++i) {
      const RelOptInfo* view = outer->simple_rel_array[i];
      if (view != nullptr && view->subroot != nullptr && view->baserestrictinfo != NIL) {
        return false;
      }
    }
  }
  return true;
}

// Rewrites an expression of the whole query in the columns of one of its partitions.
// NOLINTNEXTLINE(misc-no-recursion): partitions nest only as deeply as someone has declared them
Node* for_partition(PlannerInfo* query, Index number, Node* expression) {
  AppendRelInfo* link =
      query->append_rel_array != nullptr ? query->append_rel_array[number] : nullptr;
  if (link == nullptr) return expression;
  return adjust_appendrel_attrs(query, for_partition(query, link->parent_relid, expression), 1,
                                &link);
}

// In the statement of a search, only such a box has a spatial parameter. It drops no needed row.
bool is_box_for_local_rows(Expr* condition) {
  const std::vector<Node*> nodes = nodes_in(condition);
  return std::any_of(nodes.begin(), nodes.end(), [](const Node* node) {
    const auto* parameter = reinterpret_cast<const Param*>(node);
    return IsA(node, Param) && parameter->paramkind == PARAM_EXTERN &&
           spatial_type(parameter->paramtype);
  });
}

class ScanReader {
 public:
  ScanReader(PlannerInfo* query, RelOptInfo* scan, Oid relation)
      : query_(query), scan_(scan), table_{relation, scan->relid} {}

  // The other tables whose rows give the scan its zone. A shape goes before a distance, so that a
  // large concealing space is not undercut by the radius that picks the answer from it.
  Relids suppliers() const {
    std::vector<RestrictInfo*> conditions = items_of<RestrictInfo>(scan_->baserestrictinfo);
    const auto is_mark = [&](RestrictInfo* own) { return marked_column(table_, own->clause); };
    if (std::any_of(conditions.begin(), conditions.end(), is_mark)) return nullptr;
    for (RestrictInfo* join : items_of<RestrictInfo>(scan_->joininfo)) {
      if (pg_call([&] { return join_clause_is_movable_to(join, scan_); })) {
        conditions.push_back(join);
      }
    }
    const std::vector<Bound> bounds = bounds_among(conditions);
    if (bounds.empty()) return nullptr;
    return pg_call(
        [&] { return bms_difference(bounds[0].condition->clause_relids, scan_->relids); });
  }

  // Fills `plan` and `values`. The conditions are those that the scan itself will test.
  void read(const std::vector<RestrictInfo*>& conditions) {
    std::optional<MeasuredColumn> marked;
    for (RestrictInfo* each : conditions) {
      if (!marked) marked = marked_column(table_, each->clause);
    }
    const std::vector<Bound> bounds = marked ? std::vector<Bound>() : bounds_among(conditions);
    const std::optional<SpatialTerm> order = marked ? std::nullopt : distance_to_order_by();
    // The nearest rows within a radius are the nearest of all, if both are measured alike.
    const bool orders_within_bound =
        !bounds.empty() && order && bounds[0].term.radius != nullptr &&
        order->column.sql == bounds[0].term.column.sql &&
        pg_call([&] { return equal(order->shape, bounds[0].term.shape); });

    SharedConditions shared(table_,
                            marked ? SharedConditions::kOfSearch : SharedConditions::kOfUser);
    ScanPlan::Facts& facts = plan.facts;
    facts.keeps_all_rows = passes_rows_on(*query_);
    for (RestrictInfo* each : conditions) {
      if (each->pseudoconstant || marked_column(table_, each->clause)) continue;
      if (marked && is_box_for_local_rows(each->clause)) continue;
      const bool is_own = bms_is_subset(each->clause_relids, scan_->relids);
      facts.keeps_all_rows &= (is_own && shared.add(each->clause)) ||
                              (orders_within_bound && each == bounds[0].condition);
    }
    plan.filter = shared.pieces();

    const Query& parsed = *query_->parse;
    bool uses_limit = facts.keeps_all_rows && parsed.limitCount != nullptr &&
                      is_fixed(table_, reinterpret_cast<Expr*>(parsed.limitCount)) &&
                      is_fixed(table_, reinterpret_cast<Expr*>(parsed.limitOffset));
    if (marked) {
      facts.form = ScanPlan::kForSearch;
      set_column(*marked);
    } else if (!bounds.empty()) {
      facts.has_radius = true;
      for (const Bound& bound : bounds) add_shape(bound.term);
      uses_limit &= orders_within_bound;
    } else if (order) {
      add_shape(*order);
      if (!uses_limit) facts.form = ScanPlan::kUnboundedOrder;
    } else if (uses_limit && parsed.sortClause == NIL && plan.filter.size() == 1) {
      facts.form = ScanPlan::kFirstRows;
    }
    add_value(bounds.empty() ? nullptr : bounds[0].term.radius, FLOAT8OID);
    add_value(uses_limit ? parsed.limitCount : nullptr, INT8OID);
    add_value(uses_limit ? parsed.limitOffset : nullptr, INT8OID);
    for (Expr* value : shared.values()) add_value(value, InvalidOid);
  }

  ScanPlan plan;
  List* values = NIL;

 private:
  struct Bound {
    RestrictInfo* condition;
    SpatialTerm term;
  };

  // Returns the shapes that bound one column, or else one distance.
  std::vector<Bound> bounds_among(const std::vector<RestrictInfo*>& conditions) const {
    std::vector<Bound> shapes;
    std::vector<Bound> distances;
    for (RestrictInfo* each : conditions) {
      std::optional<SpatialTerm> term = bound_in(table_, each->clause);
      if (!term || joins_a_provider(*each)) continue;
      std::vector<Bound>& kind = term->radius == nullptr ? shapes : distances;
      if (kind.empty() || (&kind == &shapes && term->column.sql == shapes[0].term.column.sql)) {
        kind.push_back({each, std::move(*term)});
      }
    }
    return shapes.empty() ? distances : shapes;
  }

  bool joins_a_provider(const RestrictInfo& condition) const {
    for (int other = -1; (other = bms_next_member(condition.clause_relids, other)) >= 0;) {
      const RangeTblEntry& entry = *query_->simple_rte_array[other];
      if (static_cast<Index>(other) != table_.number && entry.relkind == RELKIND_FOREIGN_TABLE &&
          wrapper_of_server(server_of(entry.relid)) == Wrapper::kNvdd) {
        return true;
      }
    }
    return false;
  }

  // The distance, if it is the first key and the least comes first.
  std::optional<SpatialTerm> distance_to_order_by() const {
    if (query_->parse->sortClause == NIL) return std::nullopt;
    auto* key = static_cast<SortGroupClause*>(linitial(query_->parse->sortClause));
    if (key->sortop != Float8LessOperator || key->nulls_first) return std::nullopt;
    Node* distance = pg_call([&] {
      return for_partition(query_, table_.number,
                           get_sortgroupclause_expr(key, query_->processed_tlist));
    });
    return distance_in(table_, reinterpret_cast<Expr*>(distance));
  }

  void set_column(const MeasuredColumn& column) {
    plan.column = column.sql;
    plan.flat_column = column.flat_sql;
    plan.facts.type = column.type;
    plan.facts.srid = column.srid;
    plan.facts.is_points = column.is_points;
    plan.facts.place = column.plain;
  }

  void add_shape(const SpatialTerm& term) {
    plan.facts.form = ScanPlan::kAroundShapes;
    plan.facts.compares_boxes |= term.compares_boxes;
    ++plan.facts.shapes;
    set_column(term.column);
    add_value(term.shape, InvalidOid);
  }

  void add_value(void* expression, Oid type_of_null) {
    pg_call([&] {
      values = lappend(values, expression != nullptr ? copyObjectImpl(expression)
                                                     : makeNullConst(type_of_null, -1, InvalidOid));
    });
  }

  PlannerInfo* query_;
  RelOptInfo* scan_;
  PlannedTable table_;
};

bool is_refused(const ScanPlan& plan) {
  return plan.facts.form == ScanPlan::kUnbounded || plan.facts.form == ScanPlan::kUnboundedOrder;
}

void estimate_size(PlannerInfo* /*query*/, RelOptInfo* scan, Oid /*relation*/) {
  scan->rows = scan->tuples = kRows;
}

// create_foreignscan_path would do the same, but its parameters differ in each version.
void add_foreign_path(PlannerInfo* query, RelOptInfo* scan, Relids suppliers, Cost cost) {
  pg_call([&] {
    ForeignPath* foreign = makeNode(ForeignPath);
    Path& path = foreign->path;
    path.pathtype = T_ForeignScan;
    path.parent = scan;
    path.pathtarget = scan->reltarget;
    path.param_info =
        get_baserel_parampathinfo(query, scan, bms_union(suppliers, scan->lateral_relids));
    path.rows = kRows;
    path.startup_cost = cost;
    path.total_cost = cost + 1;
#if PG_VERSION_NUM >= 180000
    path.disabled_nodes = cost == kProhibitive ? 1000 : 0;
#endif
    add_path(scan, &path);
  });
}

void add_paths(PlannerInfo* query, RelOptInfo* scan, Oid relation) {
  ScanReader reader(query, scan, relation);
  Relids suppliers = reader.suppliers();
  if (!bms_is_empty(suppliers)) {
    add_foreign_path(query, scan, suppliers, kCost);
    return add_foreign_path(query, scan, nullptr, kProhibitive);
  }
  reader.read(items_of<RestrictInfo>(scan->baserestrictinfo));
  add_foreign_path(query, scan, nullptr, is_refused(reader.plan) ? kProhibitive : kCost);
}

std::vector<AttrNumber> needed_columns(const RelOptInfo& scan, Oid relation, List* conditions) {
  Bitmapset* used = nullptr;
  pg_call([&] {
    pull_varattnos(reinterpret_cast<Node*>(scan.reltarget->exprs), scan.relid, &used);
    pull_varattnos(reinterpret_cast<Node*>(conditions), scan.relid, &used);
  });
  const auto is_used = [&](int number) {
    return bms_is_member(number - FirstLowInvalidHeapAttributeNumber, used);
  };
  std::vector<AttrNumber> columns;
  for (AttrNumber number = 1; number <= scan.max_attr; ++number) {
    // A dropped column has no type. The number 0 stands for the whole row.
    if (is_used(number) || (is_used(0) && pg_call([&] { return get_atttype(relation, number); }))) {
      columns.push_back(number);
    }
  }
  return columns;
}

ForeignScan* make_plan(PlannerInfo* query, RelOptInfo* scan, Oid relation, ForeignPath* path,
                       List* target_list, List* conditions, Plan* /*outer_plan*/) {
  ScanReader reader(query, scan, relation);
  reader.read(items_of<RestrictInfo>(conditions));
  ScanPlan& plan = reader.plan;
  // The planner found no join order in which the shape comes first. No lesser bound may stand in.
  if (path->path.startup_cost >= kProhibitive && !is_refused(plan)) {
    plan.facts.form = ScanPlan::kUnbounded;
  }
  if (plan.facts.form == ScanPlan::kForSearch) {
    plan.facts.keeps_all_rows &= outer_queries_pass_rows_on(*query);
  }
  List* tests =
      pg_call([&] { return extract_actual_clauses(conditions, /*pseudoconstant=*/false); });
  plan.fetched = needed_columns(*scan, relation, tests);
  List* described = plan.as_nodes();
  return pg_call([&] {
    return make_foreignscan(target_list, tests, scan->relid, is_refused(plan) ? NIL : reader.values,
                            described, NIL, NIL, nullptr);
  });
}

}  // namespace

void set_planner_callbacks(FdwRoutine& callbacks) {
  callbacks.GetForeignRelSize = estimate_size;
  callbacks.GetForeignPaths = guarded<add_paths>;
  callbacks.GetForeignPlan = guarded<make_plan>;
}

}  // namespace nvdd::pg
