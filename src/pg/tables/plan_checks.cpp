#include "pg/tables/plan_checks.hpp"

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "pg/postgis/catalog.hpp"
#include "pg/tables/lineage.hpp"
#include "pg/tables/match_operators.hpp"
#include "pg/tables/tree_walk.hpp"

extern "C" {
#include <catalog/pg_class.h>
#include <commands/defrem.h>
#include <foreign/foreign.h>
#include <utils/varlena.h>
}

namespace nvdd::pg {
namespace {

// The types of the columns and values that are tested on this server, at or above a step.
std::vector<Oid> filtered_types(const PlanStep& step) {
  std::vector<Oid> types;
  for (const List* filter : step.filters) {
    for (const Node* node : nodes_in(filter)) {
      if (!IsA(node, Var) && !IsA(node, Const)) continue;
      types.push_back(pg_call([&] { return getBaseType(exprType(node)); }));
    }
  }
  return types;
}

bool any_spatial(const std::vector<Oid>& types) {
  return std::any_of(types.begin(), types.end(), [](Oid type) { return spatial_type(type); });
}

// The statement that lets a postgres_fdw server take an extension's conditions. Null if it does
// already, or is of another wrapper.
const char* missing_option_fix(const ForeignServer& server, const char* extension) {
  if (std::strcmp(GetForeignDataWrapper(server.fdwid)->fdwname, "postgres_fdw") != 0) {
    return nullptr;
  }
  const char* name = quote_identifier(server.servername);
  for (int i = 0; i < list_length(server.options); ++i) {
    auto* option = static_cast<DefElem*>(list_nth(server.options, i));
    if (std::strcmp(option->defname, "extensions") != 0) continue;
    const char* value = defGetString(option);
    List* listed = NIL;
    SplitIdentifierString(pstrdup(value), ',', &listed);
    for (int j = 0; j < list_length(listed); ++j) {
      if (std::strcmp(static_cast<const char*>(list_nth(listed, j)), extension) == 0) {
        return nullptr;
      }
    }
    return psprintf(
        "ALTER SERVER %s OPTIONS (SET extensions %s);", name,
        quote_literal_cstr(listed == NIL ? extension : psprintf("%s, %s", value, extension)));
  }
  return psprintf("ALTER SERVER %s OPTIONS (ADD extensions %s);", name,
                  quote_literal_cstr(extension));
}

std::optional<Error> wasted_by(const PlanStep& scan, bool is_bounded) {
  const ForeignServer& server = *pg_call(
      [&] { return GetForeignServer(reinterpret_cast<const ForeignScan*>(scan.plan)->fs_server); });
  const std::string unsent =
      std::string(" cannot be sent to foreign server \"") + server.servername + "\", so it ";
  const auto fix_for = [&](const char* extension) {
    return pg_call([&] { return missing_option_fix(server, extension); });
  };
  const std::vector<Oid> types = filtered_types(scan);
  if (any_spatial(types)) {
    const std::string problem = "the space" + unsent + "would return all its places";
    if (const char* fix = fix_for("postgis")) throw Error(kWrongSetUp, problem, fix);
    return Error(kWrongSetUp, problem,
                 "Search a postgres_fdw table directly, or through a plain view: not through a "
                 "security barrier, a materialized CTE or a function that the provider lacks.");
  }
  const std::string effect = unsent + "returns rows that are dropped here";
  for (const Oid type : types) {
    const char* extension = extension_of_type(type);
    if (const char* fix = extension != nullptr ? fix_for(extension) : nullptr) {
      return Error(kWrongSetUp, std::string("a condition on ") + extension + effect, fix);
    }
  }
  if (is_bounded) return std::nullopt;
  if (std::any_of(types.begin(), types.end(),
                  [](Oid type) { return pg_call([&] { return type_is_enum(type); }); })) {
    return Error(kWrongSetUp, "a condition on an enum" + effect,
                 "Search a view on the provider that casts the column to text, or give a radius.");
  }
  return Error(kWrongSetUp, "a condition" + effect,
               "Put the condition in a view on the provider and search that, or give a radius.");
}

}  // namespace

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
           any_spatial(filtered_types(step));
  });
}

std::optional<Error> wasted_rows(const PlannedStmt& fetch, bool is_bounded) {
  std::optional<Error> first;
  for (const PlanStep& step : steps_of(fetch)) {
    if (!IsA(step.plan, ForeignScan) || step.filters.empty()) continue;
    const std::optional<Error> waste = wasted_by(step, is_bounded);
    if (!first) first = waste;
  }
  return first;
}

}  // namespace nvdd::pg
