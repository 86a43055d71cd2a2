#include "pg/mirror/pairing.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <string>
#include <utility>

#include "pg/tables/grants.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/sysattr.h>
#include <access/table.h>
#include <access/tableam.h>
#include <catalog/pg_constraint.h>
#include <common/hashfn.h>
#include <foreign/foreign.h>
#include <storage/bufmgr.h>
#include <utils/acl.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

constexpr const char* kOrder = "The source comes first, and then the table that mirrors it.";

char kind_of(Oid relation) {
  return pg_call([&] { return get_rel_relkind(relation); });
}

Error unfit_target() { return {kWrongObjectType, "target must be a local table", kOrder}; }

std::vector<CopiedColumn> shared_columns(const SpatialTable& source, const SpatialTable& target) {
  const Bitmapset* key = pg_call([&] {
    Oid constraint = InvalidOid;
    return get_primary_key_attnos(target.relation, true, &constraint);
  });
  std::vector<CopiedColumn> columns;
  int key_columns = 0;
  for (int i = 0; i < target.columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(target.columns, i);
    if (column.attisdropped || column.attgenerated != '\0') continue;
    for (int j = 0; j < source.columns->natts; ++j) {
      if (std::strcmp(NameStr(column.attname),
                      NameStr(TupleDescAttr(source.columns, j)->attname)) != 0) {
        continue;
      }
      columns.push_back({j, i, bms_is_member(i + 1 - FirstLowInvalidHeapAttributeNumber, key)});
      key_columns += columns.back().is_key ? 1 : 0;
    }
  }
  for (CopiedColumn& column : columns) column.is_key &= key_columns == bms_num_members(key);
  return columns;
}

// On every call, or else the number of tiles would tell anyone where people have been.
void require_grants(const Pairing& pairing) {
  const SpatialTable& target = pairing.target;
  require_privilege(pairing.source.places, ACL_SELECT, pairing.source.wanted);
  std::vector<bool> written(target.columns->natts);
  for (const CopiedColumn& column : pairing.columns) written[column.target_index] = true;
  for (const AclMode privilege : {ACL_SELECT, ACL_INSERT, ACL_DELETE}) {
    require_privilege(target, privilege, written);
  }
  if (pairing.has_key) require_privilege(target, ACL_UPDATE, written);
  if (target.lineage.has_row_policy) {
    throw Error(kWrongSetUp, "a row policy of the target applies to you",
                "A refresh must see all its rows. Call nvdd_mirror as the table's owner, for "
                "instance from a SECURITY DEFINER function.");
  }
}

void add_options(StringInfo text, const List* options) {
  for (int i = 0; i < list_length(options); ++i) {
    const auto* option = static_cast<const DefElem*>(list_nth(options, i));
    appendStringInfo(text, " %s=%s", option->defname, strVal(option->arg));
  }
}

void describe_source(StringInfo text, Oid relation) {
  appendStringInfo(text, ";%u", relation);
  const char kind = get_rel_relkind(relation);
  if (kind == RELKIND_VIEW) {
    HeapTuple rule =
        SearchSysCacheCopy2(RULERELNAME, ObjectIdGetDatum(relation), CStringGetDatum("_RETURN"));
    appendStringInfo(text, " %u", HeapTupleHeaderGetRawXmin(rule->t_data));
  }
  if (kind != RELKIND_FOREIGN_TABLE) return;
  const ForeignTable* table = GetForeignTable(relation);
  add_options(text, table->options);
  add_options(text, GetForeignServer(table->serverid)->options);
  const auto is_mapped = [&](Oid user) {
    return SearchSysCacheExists2(USERMAPPINGUSERSERVER, ObjectIdGetDatum(user),
                                 ObjectIdGetDatum(table->serverid));
  };
  if (is_mapped(GetUserId()) || is_mapped(InvalidOid)) {
    add_options(text, GetUserMapping(GetUserId(), table->serverid)->options);
  }
  Relation opened = table_open(relation, NoLock);
  for (AttrNumber column = 1; column <= RelationGetNumberOfAttributes(opened); ++column) {
    add_options(text, GetForeignColumnOptions(relation, column));
  }
  table_close(opened, NoLock);
}

Oid storage_of(Oid relation) {
  return GetSysCacheOid1(RELOID, Anum_pg_class_relfilenode, ObjectIdGetDatum(relation));
}

// `last_seen` is tried first: a scan may have many dead rows to pass.
bool has_row(Oid relation, ItemPointerData& last_seen) {
  Relation table = table_open(relation, NoLock);
  TupleTableSlot* row = table_slot_create(table, nullptr);
  Snapshot snapshot = RegisterSnapshot(GetTransactionSnapshot());
  bool found = ItemPointerIsValid(&last_seen) &&
               ItemPointerGetBlockNumber(&last_seen) < RelationGetNumberOfBlocks(table) &&
               table_tuple_fetch_row_version(table, &last_seen, snapshot, row);
  if (!found) {
    TableScanDesc scan = table_beginscan(table, snapshot, 0, nullptr);
    found = table_scan_getnextslot(scan, ForwardScanDirection, row);
    if (found) last_seen = row->tts_tid;
    ExecClearTuple(row);
    table_endscan(scan);
  }
  ExecDropSingleTupleTableSlot(row);
  UnregisterSnapshot(snapshot);
  table_close(table, NoLock);
  return found;
}

}  // namespace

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
  SpatialTable target = SpatialTable::open(
      target_id, NameStr(TupleDescAttr(source.columns, source.column_index)->attname));
  if (target.lineage.has_foreign_table) throw unfit_target();
  const std::vector<Oid>& written = target.lineage.relations;
  if (std::find_first_of(read.begin(), read.end(), written.begin(), written.end()) != read.end()) {
    throw Error(kWrongObjectType, "source must not read target");
  }
  if (TupleDescAttr(target.columns, target.column_index)->attgenerated != '\0') {
    throw Error(kTypeMismatch, "the spatial column of target must not be generated");
  }
  require_like_source(target, source.type,
                      source.declared_srid != 0 ? source.declared_srid : target.declared_srid);

  std::vector<CopiedColumn> columns = shared_columns(source, target);
  std::vector<bool> wanted(source.columns->natts);
  bool has_key = false;
  for (const CopiedColumn& column : columns) {
    wanted[column.source_index] = true;
    has_key |= column.is_key;
  }
  Pairing pairing{
      {std::move(source), std::move(wanted), {}}, std::move(target), std::move(columns), has_key};
  require_grants(pairing);
  return pairing;
}

std::int64_t Pairing::stamp() const {
  return pg_call([&] {
    StringInfoData text;
    initStringInfo(&text);
    const Lineage& lineage = source.places.lineage;
    appendStringInfo(&text, "%u %d", lineage.has_row_policy ? GetUserId() : InvalidOid,
                     target.column_index);
    for (const Oid relation : target.lineage.relations)
      appendStringInfo(&text, " %u", storage_of(relation));
    for (const CopiedColumn& column : columns) {
      appendStringInfo(&text, ",%d %d %u", column.source_index, column.target_index,
                       TupleDescAttr(source.places.columns, column.source_index)->atttypid);
    }
    for (const Oid relation : lineage.relations) describe_source(&text, relation);
    return static_cast<std::int64_t>(
        hash_bytes_extended(reinterpret_cast<const unsigned char*>(text.data), text.len, 0));
  });
}

bool Pairing::target_is_empty() const {
  static std::map<Oid, ItemPointerData> last_seen;
  const std::vector<Oid>& parts = target.lineage.relations;
  return std::none_of(parts.begin(), parts.end(), [](Oid part) {
    ItemPointerData& row = last_seen[part];
    return kind_of(part) == RELKIND_RELATION && pg_call([&] { return has_row(part, row); });
  });
}

void require_like_source(const SpatialTable& target, SpatialType type, std::int32_t srid) {
  if (target.type == type && (target.declared_srid == 0 || target.declared_srid == srid)) return;
  throw Error(kTypeMismatch,
              "the spatial column must have the same type and SRID in source and target",
              "Make the target with CREATE TABLE ... (LIKE source). For another type or SRID, add "
              "a generated column to it.");
}

}  // namespace nvdd::pg
