#include "pg/sources/plan_checks.hpp"

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "pg/match/operators.hpp"
#include "pg/postgis/catalog.hpp"
#include "pg/relations/lineage.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/foreign/foreign_tables.hpp"

extern "C" {
#include <access/transam.h>
#include <catalog/dependency.h>
#include <catalog/pg_class.h>
#include <catalog/pg_language.h>
#include <catalog/pg_proc.h>
#include <commands/defrem.h>
#include <commands/extension.h>
#include <foreign/foreign.h>
#include <utils/syscache.h>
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

// Returns the statement that lets a postgres_fdw server be sent an extension's conditions, or null
// if it already can.
const char* missing_option_fix(const ForeignServer& server, const char* extension) {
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

enum class ColumnKind { kSpatial, kOther };

// postgres_fdw sends no condition on a column of a domain. Returns the statement that declares such
// a column as its base type, or null if the scan tests no such column on this server.
const char* domain_fix(const ForeignScan& scan, const PlannedStmt& fetch, ColumnKind kind) {
  for (const Node* node : nodes_in(scan.scan.plan.qual)) {
    if (!IsA(node, Var) || scan.scan.scanrelid == 0) continue;
    const Var& column = *reinterpret_cast<const Var*>(node);
    int32 typmod = column.vartypmod;
    const Oid base = pg_call([&] { return getBaseTypeAndTypmod(column.vartype, &typmod); });
    if (base == column.vartype ||
        spatial_type(base).has_value() != (kind == ColumnKind::kSpatial)) {
      continue;
    }
    const Oid table = items_of<RangeTblEntry>(fetch.rtable)[scan.scan.scanrelid - 1]->relid;
    const std::string name = qualified_name(table);
    return pg_call([&] {
      return psprintf("ALTER FOREIGN TABLE %s ALTER %s TYPE %s;", name.c_str(),
                      quote_identifier(get_attname(table, column.varattno, /*missing_ok=*/false)),
                      format_type_with_typemod(base, typmod));
    });
  }
  return nullptr;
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

std::optional<Error> wasted_by(const PlanStep& step, const PlannedStmt& fetch, Extent extent) {
  const auto& scan = *reinterpret_cast<const ForeignScan*>(step.plan);
  const ForeignServer& server = *pg_call([&] { return GetForeignServer(scan.fs_server); });
  const Wrapper wrapper = wrapper_of_server(scan.fs_server);
  const std::string unsent =
      std::string(" cannot be sent to foreign server \"") + server.servername + "\", so it ";
  const auto fix_for = [&](const char* extension) -> const char* {
    if (wrapper != Wrapper::kPostgres) return nullptr;
    return pg_call([&] { return missing_option_fix(server, extension); });
  };
  if (wrapper == Wrapper::kOther && is_given_a_box(scan)) return std::nullopt;
  const std::vector<Oid> types = filtered_types(step);
  if (any_spatial(types)) {
    const std::string problem = "the space" + unsent + "would return all its places";
    if (const char* fix = fix_for("postgis")) throw Error(kWrongSetUp, problem, fix);
    if (const char* fix = domain_fix(scan, fetch, ColumnKind::kSpatial)) {
      return Error(kWrongSetUp, problem, fix);
    }
    return Error(kWrongSetUp, problem,
                 "Search the foreign table directly, or through a plain view: not through a "
                 "security barrier, a materialized CTE or a function that the provider lacks.");
  }
  const std::string effect = unsent + "returns rows that are dropped here";
  for (const Oid type : types) {
    const char* extension = extension_of_type(type);
    if (const char* fix = extension != nullptr ? fix_for(extension) : nullptr) {
      return Error(kWrongSetUp, std::string("a condition on ") + extension + effect, fix);
    }
  }
  if (extent == Extent::kBox) return std::nullopt;
  if (const char* fix = domain_fix(scan, fetch, ColumnKind::kOther)) {
    return Error(kWrongSetUp, "a condition on a domain" + effect, fix);
  }
  if (std::any_of(types.begin(), types.end(),
                  [](Oid type) { return pg_call([&] { return type_is_enum(type); }); })) {
    return Error(kWrongSetUp, "a condition on an enum" + effect,
                 "Search a view on the provider that casts the column to text, or give a radius.");
  }
  return Error(kWrongSetUp, "a condition" + effect,
               "Put the condition in a view on the provider and search that, or give a radius.");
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
           any_spatial(filtered_types(step));
  });
}

std::optional<Error> wasted_rows(const PlannedStmt& fetch, Extent extent) {
  std::optional<Error> first;
  for (const PlanStep& step : steps_of(fetch)) {
    if (!IsA(step.plan, ForeignScan) || step.filters.empty()) continue;
    const std::optional<Error> waste = wasted_by(step, fetch, extent);
    if (!first) first = waste;
  }
  return first;
}

}  // namespace nvdd::pg
