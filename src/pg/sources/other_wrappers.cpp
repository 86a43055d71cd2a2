#include "pg/sources/other_wrappers.hpp"

#include <string>
#include <string_view>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/statements/execute.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <foreign/foreign.h>
}

namespace nvdd::pg {
namespace {

std::string literal(const char* text) {
  return pg_call([&] { return quote_literal_cstr(text); });
}

std::string with_suffix(const char* name, const char* suffix) {
  return pg_call([&] { return quote_identifier(psprintf("%s%s", name, suffix)); });
}

// Leaves out the options that tune postgres_fdw.
std::string carried_over(const List* options) {
  std::string list;
  for (const DefElem* option : items_of<DefElem>(options)) {
    for (const std::string_view kept : {"host", "port", "dbname", "sslmode", "sslroot",
                                        "schema_name", "table_name", "column_name"}) {
      if (std::string_view(option->defname).substr(0, kept.size()) != kept) continue;
      extend(list, ", ", option->defname + (" " + literal(strVal(option->arg))));
    }
  }
  return list.empty() ? "" : " OPTIONS (" + list + ")";
}

std::string columns_of_table(Oid table) {
  std::string list;
  for (AttrNumber i = 1; const char* name = pg_call([&] { return get_attname(table, i, true); });
       ++i) {
    Oid type = InvalidOid;
    int32 typmod = -1;
    Oid collation = InvalidOid;
    pg_call([&] { get_atttypetypmodcoll(table, i, &type, &typmod, &collation); });
    if (type == InvalidOid) continue;
    extend(list, ", ",
           with_suffix(name, "") + " " + pg_call([&] {
             return format_type_with_typemod(type, typmod);
           }) + carried_over(pg_call([&] { return GetForeignColumnOptions(table, i); })));
  }
  return list;
}

std::string switch_to_wrapper(Oid relation) {
  const ForeignTable& table = *pg_call([&] { return GetForeignTable(relation); });
  const ForeignServer& old_server = *pg_call([&] { return GetForeignServer(table.serverid); });
  const std::string server = with_suffix(old_server.servername, "_private");
  const std::string name = qualified_name(relation);
  return "Put the provider's login into these statements, and run them: CREATE SERVER IF NOT "
         "EXISTS " +
         server + " FOREIGN DATA WRAPPER nvdd" + carried_over(old_server.options) +
         "; CREATE USER MAPPING IF NOT EXISTS FOR CURRENT_USER SERVER " + server +
         " OPTIONS (user '...', password '...'); DROP FOREIGN TABLE " + name +
         "; CREATE FOREIGN TABLE " + name + " (" + columns_of_table(relation) + ") SERVER " +
         server + carried_over(table.options) + ";";
}

}  // namespace

Error refusal_of_wrapper(const SpatialTable& places) {
  const Oid foreign_table = places.lineage.table_of_other_wrapper.value();
  const std::string name = qualified_name(foreign_table);
  if (wrapper_of_server(server_of(foreign_table)) == Wrapper::kPostgres) {
    return {kWrongSetUp,
            name + " is behind postgres_fdw, which can tell its provider where a user is",
            switch_to_wrapper(foreign_table)};
  }
  const std::string mirror =
      with_suffix(pg_call([&] { return get_rel_name(places.relation); }), "_nearby");
  return {kWrongSetUp, name + " is behind a wrapper that can only be mirrored",
          "Search a mirror of it: CREATE TABLE " + mirror + " (LIKE " + places.table +
              "); SELECT nvdd_mirror(" + literal(places.table.c_str()) + ", " +
              literal(mirror.c_str()) + ", nvdd_cell(geom), r => 300);"};
}

}  // namespace nvdd::pg
