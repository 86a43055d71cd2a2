#include "pg/search/remote_plan.hpp"

#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "pg/postgis.hpp"

extern "C" {
#include <commands/defrem.h>
#include <foreign/foreign.h>
#include <nodes/nodeFuncs.h>
#include <nodes/plannodes.h>
#include <utils/varlena.h>
}

namespace nvdd::pg {
namespace {

struct RemoteScan {
  const ForeignScan* scan;
  std::vector<List*> filters;  // that it or a node above it applies on this server
};

std::vector<const Plan*> children_of(const Plan* plan) {
  List* listed = NIL;
  if (IsA(plan, Append)) listed = reinterpret_cast<const Append*>(plan)->appendplans;
  if (IsA(plan, MergeAppend)) listed = reinterpret_cast<const MergeAppend*>(plan)->mergeplans;
  if (IsA(plan, CustomScan)) listed = reinterpret_cast<const CustomScan*>(plan)->custom_plans;
  std::vector<const Plan*> children(list_length(listed));
  for (int i = 0; i < list_length(listed); ++i) {
    children[i] = static_cast<const Plan*>(list_nth(listed, i));
  }
  if (IsA(plan, SubqueryScan)) {
    children.push_back(reinterpret_cast<const SubqueryScan*>(plan)->subplan);
  }
  if (plan->lefttree != nullptr) children.push_back(plan->lefttree);
  if (plan->righttree != nullptr) children.push_back(plan->righttree);
  return children;
}

std::vector<RemoteScan> remote_scans(const PlannedStmt& statement) {
  struct Pending {
    const Plan* plan;
    std::vector<List*> filters;
  };
  std::vector<Pending> pending{{statement.planTree, {}}};
  for (int i = 0; i < list_length(statement.subplans); ++i) {
    pending.push_back({static_cast<const Plan*>(list_nth(statement.subplans, i)), {}});
  }
  std::vector<RemoteScan> scans;
  while (!pending.empty()) {
    Pending node = std::move(pending.back());
    pending.pop_back();
    if (node.plan == nullptr) continue;  // a subplan that the planner dropped
    if (node.plan->qual != NIL) node.filters.push_back(node.plan->qual);
    if (IsA(node.plan, ForeignScan)) {
      scans.push_back({reinterpret_cast<const ForeignScan*>(node.plan), node.filters});
      continue;
    }
    for (const Plan* child : children_of(node.plan)) pending.push_back({child, node.filters});
  }
  return scans;
}

using NodeTest = bool (*)(Node*);

bool walk(Node* node, void* test) {
  if (node == nullptr) return false;
  if ((*static_cast<NodeTest*>(test))(node)) return true;
#if PG_VERSION_NUM >= 160000
  return expression_tree_walker(node, walk, test);
#else
  return expression_tree_walker(
      node, reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(walk)), test);
#endif
}

bool any_node(List* expressions, NodeTest test) {
  return pg_call([&] { return walk(reinterpret_cast<Node*>(expressions), &test); });
}

bool is_spatial_value(Node* node) {
  return (IsA(node, Var) || IsA(node, Const)) && spatial_type(getBaseType(exprType(node)));
}

bool is_value_from_a_row(Node* node) {
  return IsA(node, Param) && reinterpret_cast<Param*>(node)->paramkind == PARAM_EXEC;
}

// The statement that lets a postgres_fdw server take PostGIS conditions. Null if it does already,
// or is of another wrapper.
const char* missing_option_fix(const ForeignServer& server) {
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
      if (std::strcmp(static_cast<const char*>(list_nth(listed, j)), "postgis") == 0) {
        return nullptr;
      }
    }
    return psprintf("ALTER SERVER %s OPTIONS (SET extensions %s);", name,
                    quote_literal_cstr(listed == NIL ? "postgis" : psprintf("%s, postgis", value)));
  }
  return psprintf("ALTER SERVER %s OPTIONS (ADD extensions 'postgis');", name);
}

const ForeignServer& server_of(const RemoteScan& remote) {
  return *pg_call([&] { return GetForeignServer(remote.scan->fs_server); });
}

}  // namespace

void require_filter_is_sent(const PlannedStmt& fetch) {
  for (const RemoteScan& remote : remote_scans(fetch)) {
    bool filters_here = false;
    for (List* filter : remote.filters) {
      filters_here = filters_here || any_node(filter, is_spatial_value);
    }
    if (!filters_here) continue;
    const ForeignServer& server = server_of(remote);
    const std::string problem = std::string("the space cannot be sent to foreign server \"") +
                                server.servername + "\", so it would return all its places";
    if (const char* fix = pg_call([&] { return missing_option_fix(server); })) {
      throw Error(kWrongSetUp, problem, fix);
    }
    pg_call([&] {
      ereport(WARNING, errmsg("%s", problem.c_str()),
              errhint("Search a postgres_fdw table directly, not through a security barrier or a "
                      "function that the provider lacks."));
    });
  }
}

void require_answer_stays_here(const PlannedStmt& fetch, FunctionCallInfo search) {
  const std::vector<RemoteScan> providers = remote_scans(fetch);
  const EState* caller =
      reinterpret_cast<ReturnSetInfo*>(search->resultinfo)->econtext->ecxt_estate;
  if (providers.empty() || caller == nullptr || caller->es_plannedstmt == nullptr) return;
  for (const RemoteScan& outer : remote_scans(*caller->es_plannedstmt)) {
    if (!any_node(outer.scan->fdw_exprs, is_value_from_a_row)) continue;
    for (const RemoteScan& provider : providers) {
      if (provider.scan->fs_server != outer.scan->fs_server) continue;
      throw Error(kWrongSetUp,
                  std::string("this statement could send the answer back to foreign server \"") +
                      server_of(outer).servername + "\"",
                  "A join or subquery looks rows up there one at a time. Put the join in a view on "
                  "the provider and search that, or read the other table in a MATERIALIZED CTE.");
    }
  }
}

}  // namespace nvdd::pg
