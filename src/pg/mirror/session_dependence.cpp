#include "pg/mirror/session_dependence.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.hpp"
#include "pg/base/varlena.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/transam.h>
#include <catalog/dependency.h>
#include <catalog/pg_proc.h>
#include <rewrite/rewriteHandler.h>
#include <rewrite/rowsecurity.h>
#include <utils/catcache.h>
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

void warn_of_unknown(Oid function) {
  warn_once("source calls " + std::string(pg_call([&] { return format_procedure(function); })) +
                ", which nvdd cannot inspect",
            "All callers share the target, so the function must give each the same result. Write "
            "it in SQL with RETURN or BEGIN ATOMIC, and nvdd can check that.");
}

// Strings stay, because they may be run as SQL.
std::string without_comments(std::string_view code) {
  std::string kept;
  bool is_in_string = false;
  for (std::size_t at = 0; at < code.size(); ++at) {
    const std::string_view two = code.substr(at, 2);
    const bool starts_comment = !is_in_string && (two == "--" || two == "/*");
    if (starts_comment) {
      at = std::min(code.find(two == "--" ? "\n" : "*/", at + 2), code.size());
    } else if (code[at] == '\'') {
      is_in_string = !is_in_string;
    }
    kept += starts_comment ? ' ' : code[at];
  }
  return kept;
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

const List* functions_named(const char* name) {
  List* functions = NIL;
  CatCList* overloads = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
  for (int i = 0; i < overloads->n_members; ++i) {
    HeapTuple row = &overloads->members[i]->tuple;
    functions = lappend_oid(functions, reinterpret_cast<Form_pg_proc>(GETSTRUCT(row))->oid);
  }
  ReleaseSysCacheList(overloads);
  return functions;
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
    for (const Oid function : unknown_) warn_of_unknown(function);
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
    const auto field = [&](AttrNumber number) {
      return pg_call([&] { return SysCacheGetAttr(PROCOID, row, number, &is_null); });
    };
    const Datum body = field(Anum_pg_proc_prosqlbody);
    if (!is_null) return add_tree(pg_call([&] { return stringToNode(TextDatumGetCString(body)); }));
    add_source_code(without_comments(bytes_of(field(Anum_pg_proc_prosrc))));
    if (pg_call([&] { return getExtensionOfObject(ProcedureRelationId, function); }) ==
        InvalidOid) {
      unknown_.push_back(function);
    }
  }

  // A word that is followed by a parenthesis is taken for a call of any function of that name.
  void add_source_code(std::string_view code) {
    std::string word;
    bool has_ended = false;
    for (const unsigned char letter : std::string(code) + ";") {
      const bool is_in_word = std::isalnum(letter) != 0 || letter == '_';
      if (!is_in_word) refuse_session_word(word);
      if (letter == '(' && !word.empty() && word.size() < NAMEDATALEN) {
        add_functions(pg_call([&] { return functions_named(word.c_str()); }));
      }
      const bool is_gap = std::isspace(letter) != 0 || letter == '"';
      if (is_in_word ? has_ended : !is_gap) word.clear();
      if (is_in_word) word += static_cast<char>(std::tolower(letter));
      has_ended = !is_in_word;
    }
  }

  std::set<Oid> seen_;
  std::vector<Oid> pending_;
  std::vector<Oid> unknown_;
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
