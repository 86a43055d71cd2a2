#include "pg/wrapper/outer_rows.hpp"

#include <algorithm>
#include <utility>

#include "pg/statements/tree_walk.hpp"
#include "pg/wrapper/function_scans.hpp"

extern "C" {
#include <executor/executor.h>
#include <executor/nodeSubplan.h>
#include <nodes/makefuncs.h>
#include <optimizer/optimizer.h>
}

// NOLINTBEGIN(misc-no-recursion): the executor has walked the same plan with a check of the stack
namespace nvdd::pg {
namespace {

Error depends_on_provider() {
  return {kWrongSetUp, "a search of a provider must not depend on a provider's rows",
          "The provider could choose its rows so that the next request shows where the user is. "
          "Take the point from a constant, a parameter or a local table."};
}

bool any_below(PlanState* node, const std::function<bool(PlanState*)>& test) {
  const std::vector<PlanState*> children = children_of(node);
  return test(node) || std::any_of(children.begin(), children.end(),
                                   [&](PlanState* child) { return any_below(child, test); });
}

// The same, but without the subqueries that run only once, such as a materialized CTE.
bool any_in_rescan(PlanState* node, const std::function<bool(PlanState*)>& test) {
  std::vector<PlanState*> children = children_of(node);
  for (const SubPlanState* subquery : items_of<SubPlanState>(node->initPlan)) {
    if (!bms_is_empty(subquery->planstate->plan->extParam)) continue;
    children.erase(std::remove(children.begin(), children.end(), subquery->planstate),
                   children.end());
  }
  return test(node) || std::any_of(children.begin(), children.end(),
                                   [&](PlanState* child) { return any_in_rescan(child, test); });
}

bool is_volatile(PlanState* node) {
  return pg_call([&] {
    return contain_volatile_functions(reinterpret_cast<Node*>(node->plan->targetlist)) ||
           contain_volatile_functions(reinterpret_cast<Node*>(node->plan->qual));
  });
}

// Whether the node is a nested loop that sets one of these parameters for each outer row.
bool sets_any(const PlanState* node, const Bitmapset* parameters) {
  if (!IsA(node, NestLoopState)) return false;
  const auto all = items_of<NestLoopParam>(reinterpret_cast<NestLoop*>(node->plan)->nestParams);
  return std::any_of(all.begin(), all.end(), [&](const NestLoopParam* each) {
    return bms_is_member(each->paramno, parameters);
  });
}

// Once such a node has run without its workers, it cannot run with them.
bool is_parallel(PlanState* node) { return node->plan->parallel_aware; }

// Whether the node computes its output from one row of each input, so that a copy can output more.
bool can_project(const PlanState* node) {
  switch (nodeTag(node->plan)) {
    case T_SeqScan:
    case T_IndexScan:
    case T_IndexOnlyScan:
    case T_BitmapHeapScan:
    case T_TidScan:
    case T_SubqueryScan:
    case T_FunctionScan:
    case T_ValuesScan:
    case T_CteScan:
    case T_ForeignScan:
    case T_NestLoop:
    case T_MergeJoin:
    case T_HashJoin:
    case T_Result:
      return true;
    default:
      return false;
  }
}

// The input from which a node reads a column, or null if that cannot run by itself.
PlanState* input_with(PlanState* node, const Var& column) {
  if (column.varattno <= 0) return nullptr;
  if (IsA(node, SubqueryScanState)) return reinterpret_cast<SubqueryScanState*>(node)->subplan;
  if (column.varno == OUTER_VAR) return outerPlanState(node);
  const bool inner_needs_outer =
      IsA(node, NestLoopState) && reinterpret_cast<NestLoop*>(node->plan)->nestParams != NIL;
  return column.varno == INNER_VAR && !inner_needs_outer ? innerPlanState(node) : nullptr;
}

}  // namespace

PlanState* start_copy(const Plan& plan, EState* executor,
                      const std::function<void(Plan&)>& change) {
  auto* copy = static_cast<Plan*>(pg_call([&] { return copyObjectImpl(&plan); }));
  copy->initPlan = NIL;
  if (change) change(*copy);
  return pg_call([&] { return ExecInitNode(copy, executor, 0); });
}

OuterRows::OuterRows(const std::vector<PlanState*>& path, List* expressions, IsProvider is_provider)
    : executor_(path.back()->state), is_provider_(std::move(is_provider)) {
  need_parameters_of(expressions);
  pass_init_plans_of(path.back());
  for (std::size_t i = path.size() - 1; i > 0 && !needed_.empty(); --i) {
    PlanState* parent = path[i - 1];
    // A recursive query feeds its own output back in.
    if (IsA(parent, RecursiveUnionState) &&
        needed_.count(reinterpret_cast<RecursiveUnion*>(parent->plan)->wtParam) > 0) {
      throw depends_on_provider();
    }
    add_supplier(parent, path[i]);
    pass_init_plans_of(parent);
  }
  are_volatile_ = std::any_of(suppliers_.begin(), suppliers_.end(),
                              [&](const Supplier& supplier) { return may_differ(supplier); });
}

// A function in FROM keeps its rows. It is called again only by a copy, or for new arguments.
bool OuterRows::may_differ(const Supplier& supplier) const {
  const auto is_called_again = [&](const PlanState* function) {
    const Bitmapset* arguments = function->plan->extParam;
    return supplier.is_copy || bms_overlap(arguments, changing_) ||
           any_below(supplier.rows, [&](PlanState* node) { return sets_any(node, arguments); });
  };
  return any_in_rescan(supplier.rows, [&](PlanState* node) {
    return is_volatile(node) || (scans_volatile_function(node) && is_called_again(node));
  });
}

bool OuterRows::reads_provider(PlanState* node) const {
  return any_below(node, [&](PlanState* each) {
    return is_provider_(each) ||
           (IsA(each, CteScanState) &&
            reads_provider(reinterpret_cast<CteScanState*>(each)->cteplanstate));
  });
}

bool OuterRows::has_provider_subquery(void* expression) const {
  const std::vector<Node*> nodes = nodes_in(expression);
  return std::any_of(nodes.begin(), nodes.end(), [&](Node* node) {
    return IsA(node, SubPlan) &&
           reads_provider(static_cast<PlanState*>(list_nth(
               executor_->es_subplanstates, reinterpret_cast<SubPlan*>(node)->plan_id - 1)));
  });
}

void OuterRows::need(const Bitmapset* parameters) {
  for (int id = -1; (id = bms_next_member(parameters, id)) >= 0;) needed_.insert(id);
}

void OuterRows::need_parameters_of(void* expressions) {
  if (has_provider_subquery(expressions)) throw depends_on_provider();
  for (Node* node : nodes_in(expressions)) {
    if (IsA(node, Param) && reinterpret_cast<Param*>(node)->paramkind == PARAM_EXEC) {
      needed_.insert(reinterpret_cast<Param*>(node)->paramid);
    } else if (IsA(node, SubPlan)) {
      need(exec_subplan_get_plan(executor_->es_plannedstmt, reinterpret_cast<SubPlan*>(node))
               ->extParam);
    }
  }
}

// An init plan is a subquery whose result is kept in a parameter. Each may use the earlier ones.
void OuterRows::pass_init_plans_of(PlanState* node) {
  const std::vector<SubPlanState*> all = items_of<SubPlanState>(node->initPlan);
  for (auto next = all.rbegin(); next != all.rend(); ++next) {
    const SubPlan& subquery = *(*next)->subplan;
    if (std::none_of(needed_.begin(), needed_.end(),
                     [&](int id) { return list_member_int(subquery.setParam, id); })) {
      continue;
    }
    PlanState* rows = (*next)->planstate;
    if (reads_provider(rows)) throw depends_on_provider();
    need(rows->plan->extParam);
    if (!bms_is_empty(rows->plan->extParam)) init_plans_.emplace(init_plans_.begin(), *next, node);
  }
}

// Adds a supplier if `parent` sets a needed parameter for `child`.
void OuterRows::add_supplier(PlanState* parent, PlanState* child) {
  Supplier supplier{};
  std::vector<Expr*> values;
  const auto offer = [&](int id, void* value) {
    if (needed_.count(id) == 0) return;
    supplier.parameters.push_back(id);
    values.push_back(static_cast<Expr*>(value));
  };
  const bool is_inner_side = IsA(parent, NestLoopState) && child == innerPlanState(parent);
  if (is_inner_side) {
    const List* all = reinterpret_cast<NestLoop*>(parent->plan)->nestParams;
    for (NestLoopParam* each : items_of<NestLoopParam>(all)) offer(each->paramno, each->paramval);
  }
  for (SubPlanState* call : items_of<SubPlanState>(parent->subPlan)) {
    if (call->planstate != child || !values.empty()) continue;
    const SubPlan& subquery = *call->subplan;
    for (int i = 0; i < list_length(subquery.parParam); ++i) {
      offer(list_nth_int(subquery.parParam, i), list_nth(subquery.args, i));
    }
  }
  if (values.empty()) return;
  find_rows(parent, std::move(values), /*may_copy=*/!is_inner_side, supplier);
  for (const int id : supplier.parameters) {
    changing_ = pg_call([&] { return bms_add_member(changing_, id); });
  }
  suppliers_.insert(suppliers_.begin(), std::move(supplier));
}

// `values` are expressions of the node's input. This follows them down to a node that reads no
// provider. That node's rows are all that the nodes above it can pass on.
void OuterRows::find_rows(PlanState* node, std::vector<Expr*> values, bool may_copy,
                          Supplier& supplier) {
  if (PlanState* copy = may_copy ? copy_with_output(node, values) : nullptr) {
    supplier.rows = copy;
    supplier.is_copy = true;
    for (std::size_t i = 0; i < values.size(); ++i) {
      supplier.fields.push_back(static_cast<AttrNumber>(i + 1));
    }
    return need(node->plan->allParam);
  }
  PlanState* input = nullptr;
  for (Expr*& value : values) {
    const auto* column = reinterpret_cast<const Var*>(value);
    PlanState* own = IsA(value, Var) ? input_with(node, *column) : nullptr;
    if (own == nullptr || (input != nullptr && own != input)) throw depends_on_provider();
    input = own;
    supplier.fields.push_back(column->varattno);
    value = static_cast<TargetEntry*>(list_nth(own->plan->targetlist, column->varattno - 1))->expr;
  }
  // A hash node gives no rows, only a table for its join.
  if (reads_provider(input) || IsA(input, HashState)) {
    supplier.fields.clear();
    find_rows(input, std::move(values), /*may_copy=*/true, supplier);
    return pass_init_plans_of(input);
  }
  need(input->plan->extParam);
  supplier.is_copy = any_below(input, is_parallel);
  supplier.rows = supplier.is_copy ? start_copy(*input->plan, executor_) : input;
  if (supplier.is_copy) pass_init_plans_of(input);
}

// The copy leaves out the conditions that ask a provider. Returns null if it would still read one.
PlanState* OuterRows::copy_with_output(PlanState* node, const std::vector<Expr*>& values) const {
  if (!can_project(node) || is_provider_(node)) return nullptr;
  PlanState* copy = start_copy(*node->plan, executor_, [&](Plan& plan) {
    const std::vector<Expr*> conditions = items_of<Expr>(std::exchange(plan.qual, NIL));
    for (Expr* condition : conditions) {
      if (has_provider_subquery(condition)) continue;
      plan.qual = pg_call([&] { return lappend(plan.qual, condition); });
    }
    plan.targetlist = NIL;
    for (Expr* value : values) {
      const auto number = static_cast<AttrNumber>(list_length(plan.targetlist) + 1);
      plan.targetlist = pg_call([&] {
        return lappend(plan.targetlist, makeTargetEntry(value, number, nullptr, /*resjunk=*/false));
      });
    }
  });
  if (!reads_provider(copy)) return copy;
  pg_call([&] { ExecEndNode(copy); });
  return nullptr;
}

void OuterRows::for_each(const std::function<void(Bitmapset*)>& visit) {
  if (!are_volatile_) visit_from(0, visit);
  for (const Supplier& supplier : suppliers_) {
    if (supplier.is_copy) pg_call([&] { ExecEndNode(supplier.rows); });
  }
}

void OuterRows::visit_from(std::size_t depth, const std::function<void(Bitmapset*)>& visit) {
  // As in a rescan, the subqueries that use a changed parameter must run again when next needed.
  for (const auto& init_plan : init_plans_) {
    pg_call([&] {
      UpdateChangedParamSet(init_plan.first->planstate, changing_);
      if (init_plan.first->planstate->chgParam == nullptr) return;
      ExecReScanSetParamPlan(init_plan.first, init_plan.second);
      changing_ = bms_add_members(changing_, init_plan.second->chgParam);
    });
  }
  if (depth == suppliers_.size()) return visit(changing_);

  const Supplier& supplier = suppliers_[depth];
  if (depth > 0) pg_call([&] { UpdateChangedParamSet(supplier.rows, changing_); });
  for (;;) {
    TupleTableSlot* row = pg_call([&] { return ExecProcNode(supplier.rows); });
    if (TupIsNull(row)) break;
    for (std::size_t i = 0; i < supplier.fields.size(); ++i) {
      ParamExecData& parameter = executor_->es_param_exec_vals[supplier.parameters[i]];
      parameter.value =
          pg_call([&] { return slot_getattr(row, supplier.fields[i], &parameter.isnull); });
    }
    visit_from(depth + 1, visit);
  }
  // The statement itself, or the next outer row, reads these rows from their start.
  pg_call([&] { ExecReScan(supplier.rows); });
}

}  // namespace nvdd::pg
// NOLINTEND(misc-no-recursion)
