#include "pg/mirror/pairing.hpp"

#include <algorithm>
#include <cstring>
#include <optional>
#include <string>
#include <utility>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/mirror/session_dependence.hpp"
#include "pg/relations/grants.hpp"
#include "pg/sources/other_wrappers.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/pg_index.h>
#include <utils/acl.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

constexpr const char* kOrder = "The source comes first, and then the table that mirrors it.";

char kind_of(Oid relation) {
  return pg_call([&] { return get_rel_relkind(relation); });
}

std::vector<CopiedColumn> shared_columns(const SpatialTable& source, const SpatialTable& target) {
  std::vector<CopiedColumn> columns;
  for (int i = 0; i < target.columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(target.columns, i);
    if (column.attisdropped || target.is_generated(i)) continue;
    for (int j = 0; j < source.columns->natts; ++j) {
      if (std::strcmp(NameStr(column.attname),
                      NameStr(TupleDescAttr(source.columns, j)->attname)) == 0) {
        columns.push_back({j, i, /*is_key=*/false});
      }
    }
  }
  return columns;
}

struct UniqueIndex {
  bool is_primary;
  std::vector<int> columns;  // counted from 0
};

// The valid unique indexes that cover every row, with the primary key first.
std::vector<UniqueIndex> unique_indexes(Oid table) {
  const List* indexes = pg_call([&] {
    Relation relation = table_open(table, NoLock);
    const List* all = RelationGetIndexList(relation);
    table_close(relation, NoLock);
    return all;
  });
  std::vector<UniqueIndex> unique;
  for (const Oid oid : oids_of(indexes)) {
    HeapTuple row = pg_call([&] { return SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(oid)); });
    if (row == nullptr) continue;
    const auto& index = *reinterpret_cast<Form_pg_index>(GETSTRUCT(row));
    if (!index.indisunique || !index.indisvalid ||
        !heap_attisnull(row, Anum_pg_index_indpred, nullptr)) {
      continue;
    }
    UniqueIndex found{index.indisprimary, {}};
    for (int i = 0; i < index.indnkeyatts; ++i) found.columns.push_back(index.indkey.values[i] - 1);
    unique.insert(found.is_primary ? unique.begin() : unique.end(), std::move(found));
  }
  return unique;
}

// Without a key, a refresh deletes a tile's rows and inserts new ones. Returns words for what that
// would lose, if anything.
std::string what_a_key_would_keep(const Pairing& pairing) {
  const SpatialTable& target = pairing.target;
  for (int i = 0; i < target.columns->natts; ++i) {
    const auto is_it = [i](const CopiedColumn& column) { return column.target_index == i; };
    if (!TupleDescAttr(target.columns, i)->attisdropped && !target.is_generated(i) &&
        std::none_of(pairing.columns.begin(), pairing.columns.end(), is_it)) {
      return "its own column " + target.column_name(i);
    }
  }
  return pairing.references.empty() ? "" : "what refers to its rows";
}

// The key is the primary key, if all of it is copied. A target may also have a primary key of its
// own making. Its rows must keep their identity too, so a unique index will do.
bool mark_key(Pairing& pairing) {
  for (const UniqueIndex& index : unique_indexes(pairing.target.relation)) {
    if (!index.is_primary && what_a_key_would_keep(pairing).empty()) break;
    std::size_t copied = 0;
    for (CopiedColumn& column : pairing.columns) {
      column.is_key =
          std::count(index.columns.begin(), index.columns.end(), column.target_index) > 0;
      column.leads_key = column.target_index == index.columns[0];
      copied += column.is_key ? 1 : 0;
    }
    if (copied == index.columns.size()) return true;
  }
  for (CopiedColumn& column : pairing.columns) column.is_key = false;
  return false;
}

// Grants are checked even if every tile is fresh. Otherwise the number of tiles fetched would tell
// anyone where people have been.
void require_grants(const Pairing& pairing) {
  const SpatialTable& target = pairing.target;
  require_privilege(pairing.source.places, ACL_SELECT, pairing.source.is_fetched);
  std::vector<bool> written(target.columns->natts);
  for (const CopiedColumn& column : pairing.columns) written[column.target_index] = true;
  for (const AclMode privilege : {ACL_SELECT, ACL_INSERT, ACL_DELETE}) {
    require_privilege(target, privilege, written);
  }
  if (pairing.has_key) {
    require_privilege(target, ACL_UPDATE, written);
  }
  if (target.lineage.has_row_policy) {
    throw Error(kWrongSetUp, "a row policy of the target applies to you",
                "A refresh must see all its rows. Call nvdd_mirror as the table's owner, for "
                "instance from a SECURITY DEFINER function.");
  }
}

}  // namespace

Error unfit_target() { return {kWrongObjectType, "target must be a local table", kOrder}; }

Pairing Pairing::of(Oid source_id, Oid target_id, const char* geom_column) {
  if (const char kind = kind_of(target_id);
      kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE) {
    throw unfit_target();
  }
  SpatialTable source = SpatialTable::open(source_id, geom_column);
  const std::vector<Oid>& read = source.lineage.relations;
  if (!source.lineage.has_foreign_table) {
    throw Error(kWrongObjectType, "source must reach a foreign table", kOrder);
  }
  if (const std::optional<Oid> other = source.lineage.table_of_other_wrapper;
      other && wrapper_of_server(server_of(*other)) == Wrapper::kPostgres) {
    throw refusal_of_wrapper(source);
  }
  SpatialTable target = SpatialTable::open(
      target_id, NameStr(TupleDescAttr(source.columns, source.column_index)->attname));
  if (target.lineage.has_foreign_table) throw unfit_target();
  const std::vector<Oid>& written = target.lineage.relations;
  for (const Oid part : written) {
    if (pg_call([&] { return get_rel_persistence(part); }) == RELPERSISTENCE_PERMANENT) continue;
    throw Error(kWrongSetUp, "target must not be temporary or unlogged",
                "It could lose its rows while its tiles still count as fetched.");
  }
  if (std::find_first_of(read.begin(), read.end(), written.begin(), written.end()) != read.end()) {
    throw Error(kWrongObjectType, "source must not read target");
  }
  if (target.is_generated(target.column_index)) {
    throw Error(kTypeMismatch, "the spatial column of target must not be generated");
  }
  require_like_source(target, source.type,
                      source.declared_srid != 0 ? source.declared_srid : target.declared_srid);

  std::vector<CopiedColumn> columns = shared_columns(source, target);
  std::vector<bool> is_fetched(source.columns->natts);
  for (const CopiedColumn& column : columns) is_fetched[column.source_index] = true;
  std::vector<ForeignKey> references = foreign_keys_to(target);
  Pairing pairing{{std::move(source), std::move(is_fetched), {}},
                  std::move(target),
                  std::move(columns),
                  /*has_key=*/false,
                  std::move(references)};
  pairing.has_key = mark_key(pairing);
  require_grants(pairing);
  if (const std::string lost = what_a_key_would_keep(pairing); !pairing.has_key && !lost.empty()) {
    throw Error(kWrongSetUp,
                "the target has no key that the provider sends, so a refresh would lose " + lost,
                "Make the provider's id the primary key of " + pairing.target.table + ".");
  }
  require_same_rows_for_everyone(pairing.source.places);
  return pairing;
}

void require_like_source(const SpatialTable& target, SpatialType type, std::int32_t srid) {
  if (target.type == type && (target.declared_srid == 0 || target.declared_srid == srid)) return;
  throw Error(kTypeMismatch,
              "the spatial column must have the same type and SRID in source and target",
              "Make the target with CREATE TABLE ... (LIKE source). For another type or SRID, add "
              "a generated column to it.");
}

}  // namespace nvdd::pg
