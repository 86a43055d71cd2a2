#include "pg/tables/lineage.hpp"

#include <cstring>
#include <set>

#include "pg/postgis/catalog.hpp"
#include "pg/tables/tree_walk.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <catalog/pg_am.h>
#include <catalog/pg_inherits.h>
#include <foreign/foreign.h>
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

std::vector<Oid> parts_of(Oid relation, const Entry& entry) {
  std::vector<Oid> parts;
  if (entry.has_children) {
    const List* children =
        pg_call([&] { return find_inheritance_children(relation, AccessShareLock); });
    for (int i = 0; i < list_length(children); ++i) parts.push_back(list_nth_oid(children, i));
  }
  if (entry.view == nullptr) return parts;
  for (const Node* node : nodes_in(entry.view)) {
    const auto* read = reinterpret_cast<const RangeTblEntry*>(node);
    if (IsA(node, RangeTblEntry) && read->rtekind == RTE_RELATION) parts.push_back(read->relid);
  }
  return parts;
}

bool is_cast_of(const Node* expression, AttrNumber column, Oid geography) {
  if (!IsA(expression, FuncExpr)) return false;
  const auto* call = reinterpret_cast<const FuncExpr*>(expression);
  if (call->funcresulttype != geography || list_length(call->args) != 1) return false;
  const auto* argument = static_cast<const Var*>(linitial(call->args));
  return IsA(argument, Var) && argument->varattno == column &&
         std::strcmp(get_func_name(call->funcid), "geography") == 0;
}

// A foreign table is, unless it is only a file of this server.
bool is_remote(Oid foreign_table) {
  return pg_call([&] {
    const ForeignServer* server = GetForeignServer(GetForeignTable(foreign_table)->serverid);
    return std::strcmp(GetForeignDataWrapper(server->fdwid)->fdwname, "file_fdw") != 0;
  });
}

}  // namespace

Lineage Lineage::of(Oid relation) {
  Lineage lineage{{relation}, {}};
  std::set<Oid> seen{relation};
  for (std::size_t i = 0; i < lineage.relations.size(); ++i) {
    const Oid next = lineage.relations[i];
    const Entry entry = entry_of(next);
    if (entry.kind == RELKIND_VIEW) {
      lineage.has_view = true;
    } else if (entry.kind == RELKIND_FOREIGN_TABLE && is_remote(next)) {
      lineage.remote.push_back(next);
    } else if (entry.kind != RELKIND_PARTITIONED_TABLE) {
      lineage.has_local_rows = true;
    }
    if (pg_call([&] { return check_enable_rls(next, InvalidOid, true); }) == RLS_ENABLED) {
      lineage.has_row_policy = true;
    }
    for (const Oid part : parts_of(next, entry)) {
      if (seen.insert(part).second) lineage.relations.push_back(part);
    }
  }
  return lineage;
}

bool is_indexed_as_geography(Oid relation, AttrNumber column) {
  // The bound is for views that were made to read each other.
  for (int depth = 0; depth < 100; ++depth) {
    const Query* view = entry_of(relation).view;
    if (view == nullptr) break;
    const TargetEntry* shown = get_tle_by_resno(view->targetList, column);
    if (shown == nullptr || shown->resorigtbl == InvalidOid) return false;
    relation = shown->resorigtbl;
    column = shown->resorigcol;
  }
  const Oid geography = type_oid(SpatialType::kGeography);
  return pg_call([&] {
    bool on_column = false;
    bool on_cast = false;
    Relation table = relation_open(relation, AccessShareLock);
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
