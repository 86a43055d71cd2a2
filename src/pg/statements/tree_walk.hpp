// Flattens PostgreSQL's lists, expressions and plans into vectors, so that a check is a plain loop.
//
//   for (const Node* node : nodes_in(plan->qual)) ...
#pragma once

#include <vector>

#include "pg/base/guard.hpp"

extern "C" {
#include <nodes/execnodes.h>
#include <nodes/nodeFuncs.h>
#include <nodes/plannodes.h>
}

namespace nvdd::pg {

template <typename Item>
std::vector<Item*> items_of(const List* list) {
  std::vector<Item*> items(list_length(list));
  for (int i = 0; i < list_length(list); ++i) items[i] = static_cast<Item*>(list_nth(list, i));
  return items;
}

inline std::vector<Oid> oids_of(const List* list) {
  std::vector<Oid> oids(list_length(list));
  for (int i = 0; i < list_length(list); ++i) oids[i] = list_nth_oid(list, i);
  return oids;
}

// Every node of an expression, a list of them or a query, with those of its subqueries and their
// range table entries.
std::vector<Node*> nodes_in(const void* tree);

// The inputs and the subqueries of a running node.
std::vector<PlanState*> children_of(PlanState* node);

struct PlanStep {
  const Plan* plan;
  std::vector<List*> filters;  // the conditions applied by this node and those above it
};

// Every node of a statement's plan, its subplans and CTEs included.
std::vector<PlanStep> steps_of(const PlannedStmt& statement);

// The tables and views that the statement names.
std::vector<Oid> relations_in(const PlannedStmt& statement);

}  // namespace nvdd::pg
