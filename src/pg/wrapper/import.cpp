#include "pg/wrapper/import.hpp"

#include <array>
#include <map>
#include <string>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/postgis/catalog.hpp"
#include "pg/statements/execute.hpp"
#include "pg/wrapper/connection.hpp"

extern "C" {
#include <parser/parse_type.h>
}

namespace nvdd::pg {
namespace {

// A domain stands for its base type, since its constraints are the provider's business.
constexpr const char* kColumns =
    "SELECT relname, attname, CASE typtype WHEN 'd' THEN format_type(typbasetype, typtypmod) "
    "ELSE format_type(atttypid, atttypmod) END "
    "FROM pg_class AS c JOIN pg_attribute ON attrelid = c.oid JOIN pg_type AS t ON t.oid = "
    "atttypid "
    "WHERE relkind IN ('r', 'v', 'm', 'f', 'p') AND attnum > 0 AND NOT EXISTS (SELECT FROM "
    "pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e') "
    "AND relnamespace = quote_ident(";

bool is_unknown_type(const ErrorData& error) {
  return error.sqlerrcode == ERRCODE_UNDEFINED_OBJECT ||
         error.sqlerrcode == ERRCODE_UNDEFINED_SCHEMA;
}

// The name is parsed and written anew, so that nothing else from the provider gets into our SQL. A
// type that this database lacks, such as the provider's own enum, becomes text.
std::string local_type(std::string name) {
  const std::string bare = name.substr(0, name.find_first_of("(["));
  if (bare == "geometry" || bare == "geography") name = postgis_schema() + "." + name;
  Oid type = InvalidOid;
  int32 typmod = -1;
  const auto parse = [&] { pg_call([&] { parseTypeString(name.c_str(), &type, &typmod, {}); }); };
  if (!attempt(is_unknown_type, parse)) return "pg_catalog.text";
  return pg_call([&] {
    return format_type_extended(type, typmod,
                                FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
  });
}

}  // namespace

List* import_schema(ImportForeignSchemaStmt* command, Oid server) {
  if (command->options != NIL) {
    throw Error(kInvalidOptionName, "IMPORT FOREIGN SCHEMA takes no options for this wrapper");
  }
  const std::string schema = pg_call([&] { return quote_literal_cstr(command->remote_schema); });
  // As in postgres_fdw, a partition is reached through its parent, unless it is named.
  const bool names_tables = command->list_type == FDW_IMPORT_SCHEMA_LIMIT_TO;
  std::vector<std::array<std::string, 3>> columns;
  Connection connection(server, GetUserId());
  connection.send({kColumns + schema + ")::regnamespace" +
                   (names_tables ? "" : " AND NOT relispartition") + " ORDER BY relname, attnum"});
  connection.read_reply(3, [&](const std::vector<char*>& row) {
    const auto text = [&](std::size_t i) { return row[i] != nullptr ? row[i] : ""; };
    columns.push_back({text(0), text(1), text(2)});
  });
  connection.release();

  std::map<std::string, std::string> tables;
  for (const auto& column : columns) {
    const std::string name = pg_call([&] { return quote_identifier(column[1].c_str()); });
    extend(tables[column[0]], ", ", name + " " + local_type(column[2]));
  }
  const char* server_name = name_of_server(server);
  List* statements = NIL;
  for (const auto& table : tables) {
    pg_call([&] {
      const char* name = table.first.c_str();
      statements = lappend(
          statements,
          psprintf("CREATE FOREIGN TABLE %s (%s) SERVER %s OPTIONS (schema_name %s, table_name %s)",
                   quote_identifier(name), table.second.c_str(), quote_identifier(server_name),
                   schema.c_str(), quote_literal_cstr(name)));
    });
  }
  return statements;
}

}  // namespace nvdd::pg
