#include "pg/relations/lineage.hpp"

#include <cstring>
#include <set>

#include "pg/base/internals.hpp"
#include "pg/foreign/foreign_tables.hpp"
#include "pg/postgis/catalog.hpp"
#include "pg/statements/spi_scope.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <catalog/pg_am.h>
#include <catalog/pg_inherits.h>
#include <parser/parsetree.h>
#include <rewrite/rewriteHandler.h>
#include <utils/rel.h>
#include <utils/rls.h>
}

namespace nvdd::pg {
namespace {

struct Entry {
  char kind;
  bool has_children;
  Query* view;  // a copy
};

Entry entry_of(Oid relation_id) {
  return pg_call([&] {
    Relation relation = relation_open(relation_id, AccessShareLock);
    Entry entry{relation->rd_rel->relkind, relation->rd_rel->relhassubclass, nullptr};
    if (entry.kind == RELKIND_VIEW) {
      entry.view = static_cast<Query*>(copyObjectImpl(get_view_query(relation)));
    }
    relation_close(relation, NoLock);
    return entry;
  });
}

// The relations that a view reads, including those in functions that the planner would inline.
std::vector<Oid> relations_read_by(const Query* view) {
  // The bound stops functions that call each other in a circle.
  constexpr std::size_t kMaxQueries = 1000;
  std::vector<Oid> relations;
  std::vector<const Query*> queries{view};
  for (std::size_t i = 0; i < queries.size() && i < kMaxQueries; ++i) {
    for (const Node* node : nodes_in(queries[i])) {
      if (!IsA(node, RangeTblEntry)) continue;
      const auto& read = *reinterpret_cast<const RangeTblEntry*>(node);
      if (read.rtekind == RTE_RELATION) relations.push_back(read.relid);
      if (read.rtekind != RTE_FUNCTION) continue;
      if (const Query* body = inlined_body(read)) queries.push_back(body);
    }
  }
  return relations;
}

bool is_cast_of(const Node* expression, AttrNumber column, Oid geography) {
  if (!IsA(expression, FuncExpr)) return false;
  const auto* call = reinterpret_cast<const FuncExpr*>(expression);
  if (call->funcresulttype != geography || list_length(call->args) != 1) return false;
  const auto* argument = static_cast<const Var*>(linitial(call->args));
  return IsA(argument, Var) && argument->varattno == column &&
         std::strcmp(get_func_name(call->funcid), "geography") == 0;
}

}  // namespace

Lineage Lineage::of(Oid relation) {
  Lineage lineage;
  std::set<Oid> seen;
  std::vector<Oid> pending{relation};
  for (std::size_t i = 0; i < pending.size(); ++i) {
    const Oid next = pending[i];
    if (!seen.insert(next).second || !SpiScope::current().lock(next)) continue;
    lineage.relations.push_back(next);
    const Entry entry = entry_of(next);
    const bool is_foreign = entry.kind == RELKIND_FOREIGN_TABLE;
    const Wrapper wrapper = is_foreign ? wrapper_of_server(server_of(next)) : Wrapper::kFile;
    lineage.has_foreign_table |= is_foreign;
    if (wrapper == Wrapper::kPostgres ||
        (wrapper == Wrapper::kOther && !lineage.table_of_other_wrapper)) {
      lineage.table_of_other_wrapper = next;
    }
    lineage.has_row_policy |= pg_call([&] {
                                return check_enable_rls(next, InvalidOid, /*noError=*/true);
                              }) == RLS_ENABLED;
    if (entry.kind == RELKIND_VIEW) {
      lineage.has_view = true;
    } else if (wrapper != Wrapper::kFile) {
      lineage.remote.push_back(next);
    } else if (entry.kind != RELKIND_PARTITIONED_TABLE) {
      lineage.has_local_rows = true;
    }
    if (entry.has_children) {
      const std::vector<Oid> children =
          oids_of(pg_call([&] { return find_inheritance_children(next, NoLock); }));
      pending.insert(pending.end(), children.begin(), children.end());
    }
    if (entry.view == nullptr) continue;
    for (const Oid read : relations_read_by(entry.view)) pending.push_back(read);
  }
  return lineage;
}

std::string qualified_name(Oid relation) {
  return pg_call([&] {
    return quote_qualified_identifier(get_namespace_name_or_temp(get_rel_namespace(relation)),
                                      get_rel_name(relation));
  });
}

std::optional<Column> origin_of(Column column) {
  // The bound stops views that read each other in a circle.
  for (int depth = 0; depth < 100; ++depth) {
    const Query* view = entry_of(column.relation).view;
    if (view == nullptr) return column;
    const TargetEntry* shown = get_tle_by_resno(view->targetList, column.number);
    if (shown == nullptr || shown->resorigtbl == InvalidOid) break;
    column = {shown->resorigtbl, shown->resorigcol};
  }
  return std::nullopt;
}

bool is_indexed_as_geography(Column shown) {
  const std::optional<Column> origin = origin_of(shown);
  if (!origin) return false;
  const AttrNumber column = origin->number;
  const Oid geography = type_oid(SpatialType::kGeography);
  return pg_call([&] {
    bool on_column = false;
    bool on_cast = false;
    Relation table = relation_open(origin->relation, AccessShareLock);
    const List* indexes = RelationGetIndexList(table);
    for (int i = 0; i < list_length(indexes); ++i) {
      Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
      if (index->rd_index->indisvalid && index->rd_rel->relam != BTREE_AM_OID) {
        for (int key = 0; key < index->rd_index->indnkeyatts; ++key) {
          on_column = on_column || index->rd_index->indkey.values[key] == column;
        }
        const List* expressions = RelationGetIndexExpressions(index);
        for (int j = 0; j < list_length(expressions); ++j) {
          on_cast = on_cast ||
                    is_cast_of(static_cast<Node*>(list_nth(expressions, j)), column, geography);
        }
      }
      index_close(index, NoLock);
    }
    relation_close(table, NoLock);
    return on_cast && !on_column;
  });
}

}  // namespace nvdd::pg
