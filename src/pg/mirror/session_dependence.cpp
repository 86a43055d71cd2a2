#include "pg/mirror/session_dependence.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/transam.h>
#include <catalog/dependency.h>
#include <catalog/pg_proc.h>
#include <rewrite/rewriteHandler.h>
#include <rewrite/rowsecurity.h>
#include <utils/regproc.h>
#include <utils/rel.h>
#include <utils/rls.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

constexpr std::array<std::string_view, 10> kSessionWords{
    "current_setting", "current_user",   "current_role",    "session_user",     "getpgusername",
    "pg_has_role",     "current_schema", "current_schemas", "inet_client_addr", "pg_backend_pid"};

void refuse_session_word(std::string_view word) {
  if (std::find(kSessionWords.begin(), kSessionWords.end(), word) == kSessionWords.end()) return;
  throw Error(
      kWrongSetUp, "source gives different callers different rows, by " + std::string(word),
      "All callers share the target. Mirror a source that has everyone's rows, and apply the "
      "condition when you read the target. Or give each tenant a source and a target.");
}

Error cannot_inspect(Oid function) {
  return {kWrongSetUp,
          "source calls " + std::string(pg_call([&] { return format_procedure(function); })) +
              ", which nvdd cannot inspect",
          "All callers share the target, so the function must give each the same result. Write it "
          "in SQL with RETURN or BEGIN ATOMIC, and nvdd can check that."};
}

// Copies of a view's query, and of the policies that apply to the caller.
const List* definitions_of(Oid relation_id) {
  List* trees = NIL;
  Relation relation = relation_open(relation_id, NoLock);
  if (relation->rd_rel->relkind == RELKIND_VIEW) {
    trees = lappend(trees, copyObjectImpl(get_view_query(relation)));
  }
  if (check_enable_rls(relation_id, InvalidOid, /*noError=*/true) == RLS_ENABLED &&
      relation->rd_rsdesc != nullptr) {
    const List* policies = relation->rd_rsdesc->policies;
    for (int i = 0; i < list_length(policies); ++i) {
      trees = lappend(trees,
                      copyObjectImpl(static_cast<RowSecurityPolicy*>(list_nth(policies, i))->qual));
    }
  }
  relation_close(relation, NoLock);
  return trees;
}

// NOLINTNEXTLINE(readability-non-const-parameter): PostgreSQL's callback
bool add_to_list(Oid function, void* list) {
  *static_cast<List**>(list) = lappend_oid(*static_cast<List**>(list), function);
  return false;
}

class Inspection {
 public:
  void add_tree(const void* tree) {
    for (Node* node : nodes_in(tree)) {
      // The other values of this kind are dates and times.
      if (IsA(node, SQLValueFunction) &&
          reinterpret_cast<const SQLValueFunction*>(node)->op >= SVFOP_CURRENT_ROLE) {
        const SQLValueFunctionOp value = reinterpret_cast<const SQLValueFunction*>(node)->op;
        if (value == SVFOP_CURRENT_SCHEMA) refuse_session_word("current_schema");
        if (value != SVFOP_CURRENT_CATALOG) refuse_session_word("current_user");
      }
      List* called = NIL;
      pg_call([&] { check_functions_in_node(node, add_to_list, &called); });
      add_functions(called);
    }
  }

  void inspect_functions() {
    while (!pending_.empty()) {
      const Oid function = pending_.back();
      pending_.pop_back();
      inspect(function);
    }
  }

 private:
  void add_functions(const List* functions) {
    for (const Oid function : oids_of(functions)) {
      if (seen_.insert(function).second) pending_.push_back(function);
    }
  }

  void inspect(Oid function) {
    HeapTuple row =
        pg_call([&] { return SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function)); });
    if (row == nullptr) return;
    const auto& entry = *reinterpret_cast<Form_pg_proc>(GETSTRUCT(row));
    if (function < FirstNormalObjectId) return refuse_session_word(NameStr(entry.proname));
    if (entry.provolatile == PROVOLATILE_IMMUTABLE) return;
    bool is_null = false;
    const Datum body =
        pg_call([&] { return SysCacheGetAttr(PROCOID, row, Anum_pg_proc_prosqlbody, &is_null); });
    if (!is_null) return add_tree(pg_call([&] { return stringToNode(TextDatumGetCString(body)); }));
    const Oid extension =
        pg_call([&] { return getExtensionOfObject(ProcedureRelationId, function); });
    if (extension == InvalidOid) throw cannot_inspect(function);
  }

  std::set<Oid> seen_;
  std::vector<Oid> pending_;
};

}  // namespace

void require_same_rows_for_everyone(const SpatialTable& source) {
  if (!source.lineage.has_view && !source.lineage.has_row_policy) return;
  Inspection inspection;
  for (const Oid relation : source.lineage.relations) {
    inspection.add_tree(pg_call([&] { return definitions_of(relation); }));
  }
  inspection.inspect_functions();
}

}  // namespace nvdd::pg
