#include "pg/search/calling_statement.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "pg/base/call_site.hpp"
#include "pg/base/internals.hpp"
#include "pg/relations/lineage.hpp"
#include "pg/relations/locking.hpp"
#include "pg/relations/prepared_searches.hpp"
#include "pg/sources/plan_checks.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/foreign/foreign_tables.hpp"

extern "C" {
#include <access/xact.h>
}

namespace nvdd::pg {
namespace {

constexpr const char* kWayOut =
    "What the provider hears could then depend on the answer. Give each search a statement of its "
    "own. For a join, search a view on the provider that holds it, or join a local copy such as a "
    "materialized view.";

// When the last statement that was warned began.
TimestampTz warned_statement = 0;

Error sends_answer_back(Oid server) {
  return {kWrongSetUp,
          std::string("this statement could send the answer back to foreign server \"") +
              name_of_server(server) + "\"",
          kWayOut};
}

std::optional<Error> foreign_table_in(const PlannedStmt& statement) {
  const std::optional<Oid> table = remote_table_in(statement);
  if (!table) return std::nullopt;
  return sends_answer_back(server_of(*table));
}

// Returns the relations that the statement's searches read, if it has more than one search.
std::vector<Oid> searched_relations(const PlannedStmt& statement, Oid own_function) {
  std::vector<const FuncExpr*> calls;
  for (const PlanStep& step : steps_of(statement)) {
    const List* expressions = IsA(step.plan, ProjectSet) ? step.plan->targetlist : NIL;
    if (IsA(step.plan, FunctionScan)) {
      expressions = reinterpret_cast<const FunctionScan*>(step.plan)->functions;
    }
    if (expressions == NIL) continue;
    for (const Node* node : nodes_in(expressions)) {
      const auto* call = reinterpret_cast<const FuncExpr*>(node);
      // nvdd_serve returns one record, and the other searches return sets.
      if (IsA(node, FuncExpr) && (call->funcretset || call->funcresulttype == RECORDOID)) {
        calls.push_back(call);
      }
    }
  }
  std::vector<Oid> relations;
  if (calls.size() < 2) return relations;
  for (const FuncExpr* call : calls) {
    const Oid relation = pg_call([&] {
      const bool is_search = get_func_namespace(call->funcid) == get_func_namespace(own_function) &&
                             is_search_function(get_func_name(call->funcid));
      return is_search && call->args != NIL
                 ? get_typ_typrelid(exprType(static_cast<Node*>(linitial(call->args))))
                 : InvalidOid;
    });
    if (relation != InvalidOid) relations.push_back(relation);
  }
  return relations;
}

bool takes_values_from_rows(const ForeignScan& scan) {
  const std::vector<Node*> nodes = nodes_in(scan.fdw_exprs);
  return std::any_of(nodes.begin(), nodes.end(), [](const Node* node) {
    return IsA(node, Param) && reinterpret_cast<const Param*>(node)->paramkind == PARAM_EXEC;
  });
}

std::vector<const ForeignScan*> foreign_scans(const PlannedStmt& statement) {
  std::vector<const ForeignScan*> scans;
  for (const PlanStep& step : steps_of(statement)) {
    if (IsA(step.plan, ForeignScan)) {
      scans.push_back(reinterpret_cast<const ForeignScan*>(step.plan));
    }
  }
  return scans;
}

std::optional<Error> use_in_plans(FunctionCallInfo search) {
  const PlannedStmt* caller = calling_statement(search);
  if (caller == nullptr) return std::nullopt;
  if (std::optional<Error> use = foreign_table_in(*caller)) return use;
  // The client's own statement is checked too, in case the search is wrapped in a function.
  for (const PlannedStmt* outer : items_of<PlannedStmt>(plans_of_client_statement())) {
    if (outer == caller) continue;
    if (std::optional<Error> use = foreign_table_in(*outer)) return use;
  }
  int remote_searches = 0;
  for (const Oid relation : searched_relations(*caller, search->flinfo->fn_oid)) {
    remote_searches += Lineage::of(relation).remote.empty() ? 0 : 1;
  }
  if (remote_searches < 2) return std::nullopt;
  return Error(kWrongSetUp, "this statement has more than one search on a provider", kWayOut);
}

}  // namespace

void check_other_uses_of_providers(FunctionCallInfo search, OnLeak on_leak) {
  if (is_call_site_checked(search)) return;
  mark_call_site_checked(search);
  if (const std::optional<Error> use = use_in_plans(search)) {
    if (on_leak == OnLeak::kRefuse) throw Error(*use);
    return warn(use->what(), use->hint());
  }
  // A function that wraps the search may be called for every row, so a statement is warned only
  // once.
  if (warned_statement == GetCurrentStatementStartTimestamp()) return;
  if (const std::optional<Oid> server = server_in_use()) {
    warned_statement = GetCurrentStatementStartTimestamp();
    warn(sends_answer_back(*server).what(), kWayOut);
  }
}

void require_no_lookup(const PlannedStmt& fetch, FunctionCallInfo search) {
  const PlannedStmt* caller = calling_statement(search);
  if (caller == nullptr) return;
  for (const ForeignScan* outer : foreign_scans(*caller)) {
    if (!takes_values_from_rows(*outer)) continue;
    for (const ForeignScan* provider : foreign_scans(fetch)) {
      if (provider->fs_server == outer->fs_server) throw sends_answer_back(outer->fs_server);
    }
  }
}

}  // namespace nvdd::pg
