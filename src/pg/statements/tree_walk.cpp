#include "pg/statements/tree_walk.hpp"

#include <set>
#include <utility>

#include "pg/base/versions.hpp"

namespace nvdd::pg {
namespace {

// NOLINTNEXTLINE(misc-no-recursion): PostgreSQL's walkers check the depth of the stack
bool collect(Node* node, void* found) {
  const auto walker = as_walker(collect);
  if (node == nullptr) return false;
  *static_cast<List**>(found) = lappend(*static_cast<List**>(found), node);
  if (IsA(node, RangeTblEntry)) return false;
  if (!IsA(node, Query)) return expression_tree_walker(node, walker, found);
  return query_tree_walker(reinterpret_cast<Query*>(node), walker, found, QTW_EXAMINE_RTES_BEFORE);
}

std::vector<Plan*> children_of(const Plan* plan, const PlannedStmt& statement) {
  List* listed = NIL;
  if (IsA(plan, Append)) listed = reinterpret_cast<const Append*>(plan)->appendplans;
  if (IsA(plan, MergeAppend)) listed = reinterpret_cast<const MergeAppend*>(plan)->mergeplans;
  if (IsA(plan, CustomScan)) listed = reinterpret_cast<const CustomScan*>(plan)->custom_plans;
  std::vector<Plan*> children = items_of<Plan>(listed);
  if (IsA(plan, SubqueryScan)) {
    children.push_back(reinterpret_cast<const SubqueryScan*>(plan)->subplan);
  }
  if (IsA(plan, CteScan)) {
    const int number = reinterpret_cast<const CteScan*>(plan)->ctePlanId;
    children.push_back(static_cast<Plan*>(list_nth(statement.subplans, number - 1)));
  }
  if (plan->lefttree != nullptr) children.push_back(plan->lefttree);
  if (plan->righttree != nullptr) children.push_back(plan->righttree);
  return children;
}

}  // namespace

std::vector<Node*> nodes_in(const void* tree) {
  List* found = NIL;
  pg_call([&] { collect(static_cast<Node*>(const_cast<void*>(tree)), &found); });
  return items_of<Node>(found);
}

std::vector<PlanState*> children_of(PlanState* node) {
  List* found = NIL;
  const auto add = [](PlanState* child, void* list) {
    *static_cast<List**>(list) = lappend(*static_cast<List**>(list), child);
    return false;
  };
  pg_call([&] { planstate_tree_walker(node, as_walker(+add), &found); });
  return items_of<PlanState>(found);
}

std::vector<PlanStep> steps_of(const PlannedStmt& statement) {
  std::vector<PlanStep> pending;
  for (const Plan* subplan : items_of<Plan>(statement.subplans)) pending.push_back({subplan, {}});
  // The main tree is pushed last, and so visited first. A CTE is then reached from its scan, with
  // that scan's filters.
  pending.push_back({statement.planTree, {}});
  std::set<const Plan*> seen{nullptr};  // a subplan that the planner dropped is null
  std::vector<PlanStep> steps;
  while (!pending.empty()) {
    PlanStep step = std::move(pending.back());
    pending.pop_back();
    if (!seen.insert(step.plan).second) continue;
    if (step.plan->qual != NIL) step.filters.push_back(step.plan->qual);
    // Below a foreign scan there is only its plan for rechecking a row.
    if (!IsA(step.plan, ForeignScan)) {
      for (const Plan* child : children_of(step.plan, statement)) {
        pending.push_back({child, step.filters});
      }
    }
    steps.push_back(std::move(step));
  }
  return steps;
}

std::vector<Oid> relations_in(const PlannedStmt& statement) {
  std::vector<Oid> relations;
  for (const RangeTblEntry* entry : items_of<RangeTblEntry>(statement.rtable)) {
    if (entry->relid != InvalidOid) relations.push_back(entry->relid);
  }
  return relations;
}

}  // namespace nvdd::pg
