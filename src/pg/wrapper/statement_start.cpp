#include "pg/wrapper/statement_start.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/relations/lineage.hpp"
#include "pg/search/search.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/wrapper/function_scans.hpp"
#include "pg/wrapper/outer_rows.hpp"
#include "pg/wrapper/replies.hpp"
#include "pg/wrapper/scan.hpp"

extern "C" {
#include <executor/executor.h>
#include <nodes/nodeFuncs.h>
}

namespace nvdd::pg {
namespace {

ExecutorRun_hook_type next_run_hook = nullptr;

using NodePath = std::vector<PlanState*>;

bool searches_a_provider(const FuncExpr& call) {
  const Oid table =
      pg_call([&] { return get_typ_typrelid(exprType(static_cast<Node*>(linitial(call.args)))); });
  bool does = false;
  if (table == InvalidOid) return does;
  SpiScope::run([&] {
    const Lineage lineage = Lineage::of(table);
    does = !lineage.remote.empty() && !lineage.table_of_other_wrapper &&
           schema_of_wrapper(lineage.remote[0]) ==
               pg_call([&] { return get_func_namespace(call.funcid); });
  });
  return does;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is that of a plan, which PostgreSQL has bounded
void find_readers(NodePath& path, std::vector<NodePath>& found) {
  if (is_provider_scan(path.back()) || search_in(path.back()) != nullptr) found.push_back(path);
  for (PlanState* child : children_of(path.back())) {
    path.push_back(child);
    find_readers(path, found);
    path.pop_back();
  }
}

// Whether the last node is the only source of rows in the statement.
bool runs_first(const NodePath& path) {
  return std::all_of(path.begin(), path.end() - 1,
                     [](PlanState* node) { return children_of(node).size() == 1; });
}

// Whether the last node is in a subquery of an expression, which COALESCE or CASE may skip.
bool is_in_expression(const NodePath& path) {
  for (std::size_t i = 1; i < path.size(); ++i) {
    for (const List* subqueries : {path[i - 1]->initPlan, path[i - 1]->subPlan}) {
      for (const SubPlanState* each : items_of<SubPlanState>(subqueries)) {
        if (each->planstate == path[i] && each->subplan->subLinkType != CTE_SUBLINK) return true;
      }
    }
  }
  return false;
}

class StatementStart {
 public:
  explicit StatementStart(PlanState* top) : executor_(top->state) {
    NodePath path{top};
    find_readers(path, readers_);
  }

  void ask() {
    // The most common statement has nothing to do ahead of time, whatever table it searches.
    if (is_one_fixed_search() && runs_first(readers_[0])) return;
    const auto is_local = [&](const NodePath& path) { return !is_provider(path.back()); };
    readers_.erase(std::remove_if(readers_.begin(), readers_.end(), is_local), readers_.end());
    if (is_one_fixed_search()) {
      // The node keeps its rows, so even a random polygon is drawn and sent only once.
      return pg_call([&] {
        ExecProcNode(readers_[0].back());
        ExecReScan(readers_[0].back());
      });
    }
    for (const NodePath& path : readers_) {
      if (is_provider_scan(path.back())) {
        collect_scan(path);
      } else {
        collect_search(path);
      }
    }
    for (Replies* replies : to_ask_) replies->ask();
  }

 private:
  bool is_one_fixed_search() const {
    return readers_.size() == 1 && !is_provider_scan(readers_[0].back()) &&
           bms_is_empty(readers_[0].back()->plan->allParam);
  }

  bool is_provider(PlanState* node) {
    const FuncExpr* call = search_in(node);
    if (call == nullptr) return is_provider_scan(node);
    const auto [known, is_new] = provider_searches_.emplace(call, false);
    if (is_new) known->second = searches_a_provider(*call);
    return known->second;
  }

  OuterRows outer_rows(const NodePath& path, List* expressions) {
    return {path, expressions, [this](PlanState* node) { return is_provider(node); }};
  }

  void collect_scan(const NodePath& path) {
    PlanState* scan = path.back();
    OuterRows rows = outer_rows(path, reinterpret_cast<ForeignScan*>(scan->plan)->fdw_exprs);
    if (rows.are_volatile()) throw unforeseen_point();
    rows.for_each([&](Bitmapset* /*changed*/) {
      ResetExprContext(scan->ps_ExprContext);
      MemoryContextSwitchTo(scan->ps_ExprContext->ecxt_per_tuple_memory);
      if (Replies* replies = collect(scan)) to_ask_.insert(replies);
      MemoryContextSwitchTo(executor_->es_query_cxt);
    });
  }

  // A search that cannot be foreseen asks when it is called, so that call must not be optional. The
  // scan refuses the request too, if the statement has used a provider's rows by then.
  static void refuse_if_skippable(const NodePath& path) {
    if (is_in_expression(path)) throw unforeseen_point();
  }

  // Runs a copy of the call for each outer row, in a mode in which it only says what it will want.
  void collect_search(const NodePath& path) {
    if (scans_volatile_function(path.back())) return refuse_if_skippable(path);
    OuterRows rows = outer_rows(path, search_in(path.back())->args);
    if (rows.are_volatile()) refuse_if_skippable(path);
    PlanState* copy = start_copy(*path.back()->plan, executor_);
    rows.for_each([&](Bitmapset* changed) {
      const OnlyCollecting mode(copy->ps_ExprContext);
      pg_call([&] {
        UpdateChangedParamSet(copy, changed);
        ExecProcNode(copy);
      });
    });
    pg_call([&] { ExecEndNode(copy); });
    to_ask_.insert(&Replies::of(executor_));
  }

  EState* executor_;
  std::vector<NodePath> readers_;
  std::map<const FuncExpr*, bool> provider_searches_;
  std::set<Replies*> to_ask_;
};

// Every statement of the connection comes through here, so most must be let go quickly.
bool may_read_provider(const PlannedStmt& statement) {
  for (int i = 0; i < list_length(statement.rtable); ++i) {
    const auto& entry = *static_cast<RangeTblEntry*>(list_nth(statement.rtable, i));
    if (entry.rtekind == RTE_FUNCTION || entry.relkind == RELKIND_FOREIGN_TABLE) return true;
  }
  return false;
}

void ask_providers(QueryDesc* query) {
  MemoryContext outer = MemoryContextSwitchTo(query->estate->es_query_cxt);
  StatementStart(query->planstate).ask();
  MemoryContextSwitchTo(outer);
}

// The hook's other parameters differ between versions of PostgreSQL.
template <typename... Rest>
void on_run(QueryDesc* query, Rest... rest) {
  if (!query->already_executed && may_read_provider(*query->plannedstmt)) {
    guarded<ask_providers>(query);
  }
  (next_run_hook != nullptr ? next_run_hook : standard_ExecutorRun)(query, rest...);
}

}  // namespace

// The library is loaded at the latest while the first such statement's plan is being started. That
// is too late for the hook of ExecutorStart, but in time for this one.
void install_statement_hook() {
  next_run_hook = ExecutorRun_hook;
  ExecutorRun_hook = on_run;
}

}  // namespace nvdd::pg
