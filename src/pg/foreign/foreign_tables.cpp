#include "pg/foreign/foreign_tables.hpp"

#include <cstdlib>
#include <string_view>

#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/pg_user_mapping.h>
#include <commands/defrem.h>
#include <foreign/fdwapi.h>
#include <foreign/foreign.h>
}

namespace nvdd::pg {
namespace {

Oid handler_of(Oid server) {
  return pg_call(
      [&] { return GetForeignDataWrapper(GetForeignServer(server)->fdwid)->fdwhandler; });
}

DefElem* find_option(const List* options, std::string_view name) {
  for (DefElem* option : items_of<DefElem>(options)) {
    if (option->defname == name) return option;
  }
  return nullptr;
}

}  // namespace

Wrapper wrapper_of_server(Oid server) {
  // A wrapper can have any name, so it is recognised by its handler function.
  const Oid handler = handler_of(server);
  const char* found = pg_call([&] { return get_func_name(handler); });
  const std::string_view name = found != nullptr ? found : "";
  if (name == "_nvdd_wrapper_handler") return Wrapper::kNvdd;
  if (name == "file_fdw_handler") return Wrapper::kFile;
  return name == "postgres_fdw_handler" ? Wrapper::kPostgres : Wrapper::kOther;
}

Oid server_of(Oid foreign_table) {
  return pg_call([&] { return GetForeignServerIdByRelId(foreign_table); });
}

const char* name_of_server(Oid server) {
  return pg_call([&] { return GetForeignServer(server)->servername; });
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

const char* option_in(const List* options, const char* name) {
  const DefElem* option = find_option(options, name);
  return option != nullptr ? strVal(option->arg) : nullptr;
}

const char* option_of_server(Oid server, const char* name) {
  return option_in(pg_call([&] { return GetForeignServer(server)->options; }), name);
}

bool is_option_on(const List* options, const char* name, bool by_default) {
  DefElem* option = find_option(options, name);
  return option != nullptr ? pg_call([&] { return defGetBoolean(option); }) : by_default;
}

std::optional<double> iota_of(Oid foreign_table) {
  const ForeignTable& table = *pg_call([&] { return GetForeignTable(foreign_table); });
  const char* iota = option_in(table.options, "iota");
  if (iota == nullptr) iota = option_of_server(table.serverid, "iota");
  return iota != nullptr ? std::optional(std::strtod(iota, nullptr)) : std::nullopt;
}

Oid schema_of_wrapper(Oid foreign_table) {
  const Oid handler = handler_of(server_of(foreign_table));
  return pg_call([&] { return get_func_namespace(handler); });
}

}  // namespace nvdd::pg
