#include "pg/sources/plan_checks.hpp"

#include <algorithm>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/postgis/catalog.hpp"
#include "pg/relations/lineage.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/transam.h>
#include <catalog/dependency.h>
#include <catalog/pg_class.h>
#include <catalog/pg_language.h>
#include <catalog/pg_proc.h>
#include <commands/extension.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

// Whether a spatial condition is tested row by row, at or above a step.
bool tests_a_place(const PlanStep& step) {
  return std::any_of(step.filters.begin(), step.filters.end(), [](const List* filter) {
    const std::vector<Node*> nodes = nodes_in(filter);
    return std::any_of(nodes.begin(), nodes.end(), [](const Node* node) {
      return (IsA(node, Var) || IsA(node, Const)) &&
             spatial_type(pg_call([&] { return getBaseType(exprType(node)); }));
    });
  });
}

// A wrapper such as ogr_fdw tests every condition again on this server, so the plan does not show
// what it sent. It is taken to send a plain comparison of a column with a box.
bool is_given_a_box(const ForeignScan& scan) {
  const std::vector<OpExpr*> conditions = items_of<OpExpr>(scan.scan.plan.qual);
  return std::any_of(conditions.begin(), conditions.end(), [](const OpExpr* test) {
    return IsA(test, OpExpr) && list_length(test->args) == 2 && IsA(linitial(test->args), Var) &&
           IsA(lsecond(test->args), Const) &&
           spatial_type(static_cast<const Const*>(lsecond(test->args))->consttype);
  });
}

// NOLINTNEXTLINE(readability-non-const-parameter): PostgreSQL's callback
bool may_contact_provider(Oid function, void* postgis) {
  const char volatility = func_volatile(function);
  if (function < FirstNormalObjectId) return volatility == PROVOLATILE_VOLATILE;
  const bool is_pure_c =
      volatility == PROVOLATILE_IMMUTABLE &&
      GetSysCacheOid1(PROCOID, Anum_pg_proc_prolang, ObjectIdGetDatum(function)) == ClanguageId;
  return !is_pure_c &&
         getExtensionOfObject(ProcedureRelationId, function) != *static_cast<Oid*>(postgis);
}

}  // namespace

bool calls_unknown_code(const List* queries) {
  const std::vector<Node*> nodes = nodes_in(queries);
  Oid postgis = pg_call([] { return get_extension_oid("postgis", /*missing_ok=*/false); });
  return std::any_of(nodes.begin(), nodes.end(), [&](Node* node) {
    return IsA(node, CoerceToDomain) ||
           pg_call([&] { return check_functions_in_node(node, may_contact_provider, &postgis); });
  });
}

std::optional<Oid> remote_table_in(const PlannedStmt& statement) {
  for (const RangeTblEntry* entry : items_of<RangeTblEntry>(statement.rtable)) {
    if (entry->rtekind != RTE_RELATION) continue;
    // An INSERT finds its partitions only as it runs.
    const bool routes =
        entry->relkind == RELKIND_PARTITIONED_TABLE && entry->rellockmode == RowExclusiveLock;
    if (!routes && entry->relkind != RELKIND_FOREIGN_TABLE) continue;
    const std::vector<Oid> remote = Lineage::of(entry->relid).remote;
    if (!remote.empty()) return remote[0];
  }
  return std::nullopt;
}

bool sorts(const PlannedStmt& fetch) {
  const std::vector<PlanStep> steps = steps_of(fetch);
  return std::any_of(steps.begin(), steps.end(),
                     [](const PlanStep& step) { return IsA(step.plan, Sort); });
}

bool is_selective(const PlannedStmt& fetch) {
  const std::vector<PlanStep> steps = steps_of(fetch);
  return std::none_of(steps.begin(), steps.end(), [](const PlanStep& step) {
    const Plan* plan = step.plan;
    return (IsA(plan, SeqScan) || IsA(plan, ForeignScan) || IsA(plan, FunctionScan) ||
            IsA(plan, CteScan) || IsA(plan, SubqueryScan) || IsA(plan, Result)) &&
           tests_a_place(step);
  });
}

bool fetches_whole_service(const PlannedStmt& fetch) {
  const std::vector<PlanStep> steps = steps_of(fetch);
  return std::any_of(steps.begin(), steps.end(), [](const PlanStep& step) {
    if (!IsA(step.plan, ForeignScan)) return false;
    const auto& scan = *reinterpret_cast<const ForeignScan*>(step.plan);
    return wrapper_of_server(scan.fs_server) == Wrapper::kOther && !is_given_a_box(scan) &&
           tests_a_place(step);
  });
}

}  // namespace nvdd::pg
