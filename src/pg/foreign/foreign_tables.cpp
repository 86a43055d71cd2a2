#include "pg/foreign/foreign_tables.hpp"

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <utility>

#include "pg/base/internals.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/partition.h>
#include <catalog/pg_foreign_table.h>
#include <catalog/pg_user_mapping.h>
#include <foreign/fdwapi.h>
#include <foreign/foreign.h>
#include <utils/inval.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

struct Entry {
  Oid relation;
  Oid server;
  std::vector<Oid> parents;  // the tables that route rows to it
};

std::vector<Entry> read_catalog() {
  const List* rows = pg_call([] {
    List* found = NIL;
    Relation catalog = table_open(ForeignTableRelationId, AccessShareLock);
    SysScanDesc scan =
        systable_beginscan(catalog, InvalidOid, /*indexOK=*/false, nullptr, 0, nullptr);
    while (HeapTuple row = systable_getnext(scan)) found = lappend(found, heap_copytuple(row));
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return found;
  });
  std::vector<Entry> entries;
  for (HeapTuple row : items_of<HeapTupleData>(rows)) {
    const auto& table = *reinterpret_cast<Form_pg_foreign_table>(GETSTRUCT(row));
    const List* parents = pg_call([&] {
      return get_rel_relispartition(table.ftrelid) ? get_partition_ancestors(table.ftrelid) : NIL;
    });
    entries.push_back({table.ftrelid, table.ftserver, oids_of(parents)});
  }
  return entries;
}

struct ForeignTableList {
  std::uint64_t relation_changes = 1;
  std::uint64_t as_of = 0;  // the count at which the entries were read
  bool is_watching = false;
  std::vector<Entry> entries;
} foreign_table_list;

const std::vector<Entry>& all_foreign_tables() {
  ForeignTableList& list = foreign_table_list;
  if (!std::exchange(list.is_watching, true)) {
    pg_call([] {
      CacheRegisterSyscacheCallback(
          RELOID, [](Datum, auto, uint32) { ++foreign_table_list.relation_changes; }, 0);
    });
  }
  if (const std::uint64_t before_reading = list.relation_changes; list.as_of != before_reading) {
    list.entries = read_catalog();
    list.as_of = before_reading;
  }
  return list.entries;
}

bool is_open(Oid relation, LOCKMODE mode) {
  return holds_lock(relation, mode) && is_open_in_a_statement(relation);
}

}  // namespace

Wrapper wrapper_of_server(Oid server) {
  // A wrapper can have any name, so it is recognised by its handler function.
  const char* handler = pg_call([&] {
    return get_func_name(GetForeignDataWrapper(GetForeignServer(server)->fdwid)->fdwhandler);
  });
  const std::string_view name = handler != nullptr ? handler : "";
  if (name == "file_fdw_handler") return Wrapper::kFile;
  return name == "postgres_fdw_handler" ? Wrapper::kPostgres : Wrapper::kOther;
}

Oid server_of(Oid foreign_table) {
  return pg_call([&] { return GetForeignServerIdByRelId(foreign_table); });
}

const char* name_of_server(Oid server) {
  return pg_call([&] { return GetForeignServer(server)->servername; });
}

const char* option_of_server(Oid server, const char* name) {
  for (DefElem* option :
       items_of<DefElem>(pg_call([&] { return GetForeignServer(server)->options; }))) {
    if (std::string_view(option->defname) == name) return strVal(option->arg);
  }
  return nullptr;
}

int count_user_mappings(Oid server) {
  return pg_call([&] {
    int count = 0;
    Relation catalog = table_open(UserMappingRelationId, AccessShareLock);
    SysScanDesc scan =
        systable_beginscan(catalog, InvalidOid, /*indexOK=*/false, nullptr, 0, nullptr);
    while (HeapTuple row = systable_getnext(scan)) {
      count += reinterpret_cast<Form_pg_user_mapping>(GETSTRUCT(row))->umserver == server ? 1 : 0;
    }
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return count;
  });
}

std::optional<Oid> server_in_use() {
  const auto is_written = [](Oid relation) { return is_open(relation, RowExclusiveLock); };
  for (const Entry& table : all_foreign_tables()) {
    const bool is_used = is_open(table.relation, AccessShareLock) ||
                         is_open(table.relation, RowShareLock) || is_written(table.relation) ||
                         std::any_of(table.parents.begin(), table.parents.end(), is_written);
    if (is_used && wrapper_of_server(table.server) != Wrapper::kFile) return table.server;
  }
  return std::nullopt;
}

}  // namespace nvdd::pg
