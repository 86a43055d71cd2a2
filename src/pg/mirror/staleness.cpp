#include "pg/mirror/staleness.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/table.h>
#include <common/hashfn.h>
#include <foreign/foreign.h>
#include <utils/datum.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

void add_options(StringInfo text, const List* options) {
  for (int i = 0; i < list_length(options); ++i) {
    const auto* option = static_cast<const DefElem*>(list_nth(options, i));
    appendStringInfo(text, " %s=%s", option->defname, strVal(option->arg));
  }
}

// A replaced view has a new rule, which shows in the rule's xmin.
void describe_source(StringInfo text, Oid relation, Scope scope) {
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
  if (scope == Scope::kSourceAndRole && (is_mapped(GetUserId()) || is_mapped(InvalidOid))) {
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

}  // namespace

std::int64_t fingerprint_of(const Pairing& pairing, Scope scope) {
  const SpatialTable& source = pairing.source.places;
  const SpatialTable& target = pairing.target;
  return pg_call([&] {
    StringInfoData text;
    initStringInfo(&text);
    const Lineage& lineage = source.lineage;
    const bool depends_on_role = scope == Scope::kSourceAndRole && lineage.has_row_policy;
    appendStringInfo(&text, "%u %d", depends_on_role ? GetUserId() : InvalidOid,
                     target.column_index);
    for (const Oid relation : target.lineage.relations) {
      appendStringInfo(&text, " %u", storage_of(relation));
    }
    for (const CopiedColumn& column : pairing.columns) {
      appendStringInfo(&text, ",%d %d %u", column.source_index, column.target_index,
                       TupleDescAttr(source.columns, column.source_index)->atttypid);
    }
    for (const Oid relation : lineage.relations) describe_source(&text, relation, scope);
    return static_cast<std::int64_t>(
        hash_bytes_extended(reinterpret_cast<const unsigned char*>(text.data), text.len, 0));
  });
}

bool roles_may_see_different_rows(const SpatialTable& source) {
  const std::vector<Oid>& remote = source.lineage.remote;
  return source.lineage.has_row_policy || std::any_of(remote.begin(), remote.end(), [](Oid table) {
           return count_user_mappings(server_of(table)) > 1;
         });
}

std::int64_t content_of(Rows& rows) {
  std::uint64_t sum = 0;
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    std::uint64_t hash = 0;
    for (int i = 0; i < row->tts_tupleDescriptor->natts; ++i) {
      const FormData_pg_attribute& column = *TupleDescAttr(row->tts_tupleDescriptor, i);
      const std::optional<Datum> value = field_of(row, i);
      hash = hash_combine64(hash, !value ? 0 : pg_call([&] {
                              return datum_image_hash(*value, column.attbyval, column.attlen);
                            }));
    }
    sum += hash;
  });
  return static_cast<std::int64_t>(sum | 1U);
}

}  // namespace nvdd::pg
