// Finds, before a statement runs, every value that the parameters of one of its nodes will take.
//
// A point from a local table reaches a scan as a parameter, which a nested loop or a subquery sets
// for each outer row. This runs the part of the plan that gives those rows, ahead of time. It never
// runs a part that reads a provider, so no answer can decide which points are found.
#pragma once

#include <functional>
#include <set>
#include <utility>
#include <vector>

#include "pg/base/guard.hpp"

extern "C" {
#include <nodes/execnodes.h>
}

namespace nvdd::pg {

class OuterRows {
 public:
  using IsProvider = std::function<bool(PlanState*)>;

  // `path` leads from the top of the plan to the node, which evaluates `expressions`. Throws if
  // their values depend on a provider's rows.
  OuterRows(const std::vector<PlanState*>& path, List* expressions, IsProvider is_provider);

  // Whether the outer rows could differ when the statement reads them again.
  bool are_volatile() const { return are_volatile_; }

  // Calls visit() for each outer row, with the parameters set. It is given those that have changed.
  // Volatile rows are not visited. Call this exactly once.
  void for_each(const std::function<void(Bitmapset*)>& visit);

 private:
  // Each row of `rows` sets each of the parameters to one of its fields.
  struct Supplier {
    PlanState* rows;
    std::vector<int> parameters;
    std::vector<AttrNumber> fields;
    bool is_copy = false;
  };

  bool may_differ(const Supplier& supplier) const;
  bool reads_provider(PlanState* node) const;
  bool has_provider_subquery(void* expression) const;
  void need_parameters_of(void* expressions);
  void need(const Bitmapset* parameters);
  void pass_init_plans_of(PlanState* node);
  void add_supplier(PlanState* parent, PlanState* child);
  void find_rows(PlanState* node, std::vector<Expr*> values, bool may_copy, Supplier& supplier);
  PlanState* copy_with_output(PlanState* node, const std::vector<Expr*>& values) const;
  void visit_from(std::size_t depth, const std::function<void(Bitmapset*)>& visit);

  EState* executor_;
  IsProvider is_provider_;
  std::set<int> needed_;
  std::vector<Supplier> suppliers_;                               // the outermost first
  std::vector<std::pair<SubPlanState*, PlanState*>> init_plans_;  // that use those parameters
  Bitmapset* changing_ = nullptr;
  bool are_volatile_ = false;
};

// A new executor node for a plan. It leaves the plan's own subqueries to the original node.
PlanState* start_copy(const Plan& plan, EState* executor,
                      const std::function<void(Plan&)>& change = nullptr);

}  // namespace nvdd::pg
