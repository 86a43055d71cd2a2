#include "pg/wrapper/options.hpp"

#include <libpq-fe.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <string_view>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <catalog/pg_attribute.h>
#include <catalog/pg_foreign_server.h>
#include <catalog/pg_foreign_table.h>
#include <catalog/pg_user_mapping.h>
#include <commands/defrem.h>
#include <foreign/foreign.h>
}

namespace nvdd::pg {
namespace {

struct Option {
  std::string name;
  Oid catalog;
  bool is_of_libpq;
};

// As in postgres_fdw, the user and every secret belong to a user mapping, which others cannot read.
std::vector<Option> read_known_options() {
  std::vector<Option> known{
      {"iota", ForeignServerRelationId, false},
      {"iota", ForeignTableRelationId, false},
      {"schema_name", ForeignTableRelationId, false},
      {"table_name", ForeignTableRelationId, false},
      {"query", ForeignTableRelationId, false},
      {"column_name", AttributeRelationId, false},
      {"shared", AttributeRelationId, false},
      {"password_required", UserMappingRelationId, false},
      {"sslcert", UserMappingRelationId, true},
      {"sslkey", UserMappingRelationId, true},
  };
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> all(
      PQconninfoParse("", nullptr), PQconninfoFree);
  if (!all) throw std::bad_alloc();
  for (const PQconninfoOption* option = all.get(); option->keyword != nullptr; ++option) {
    const std::string name = option->keyword;
    const bool is_ours_to_set = name == "client_encoding" || name == "fallback_application_name";
    const bool is_for_debugging = std::strchr(option->dispchar, 'D') != nullptr;
    if (is_ours_to_set || is_for_debugging || name.rfind("oauth_", 0) == 0) continue;
    const bool is_personal = name == "user" || std::strchr(option->dispchar, '*') != nullptr;
    known.push_back(
        {name, is_personal ? Oid{UserMappingRelationId} : ForeignServerRelationId, true});
  }
  return known;
}

const std::vector<Option>& known_options() {
  static const std::vector<Option> kKnown = read_known_options();
  return kKnown;
}

// These make libpq log in with what is in the server's own files.
bool borrows_identity(std::string_view name) {
  return name == "sslcert" || name == "sslkey" || name == "passfile" || name == "service" ||
         name == "servicefile";
}

void validate(DefElem* option, Oid catalog) {
  const std::string name = option->defname;
  std::string valid;
  for (const Option& known : known_options()) {
    if (known.catalog == catalog) valid += ", " + known.name;
  }
  if ((valid + ",").find(", " + name + ",") == std::string::npos) {
    throw Error(kInvalidOptionName, "invalid option \"" + name + "\"",
                valid.empty() ? "No option is valid here."
                              : "The options here are" + valid.substr(1) + ".");
  }
  if (name == "iota") {
    char* end = nullptr;
    const double iota = std::strtod(strVal(option->arg), &end);
    if (*end != '\0' || !(iota > 0 && std::isfinite(iota))) {
      throw Error(kInvalidParameter, "iota must be a number above zero");
    }
  }
  const bool is_true = (name == "shared" || name == "password_required") &&
                       pg_call([&] { return defGetBoolean(option); });
  if ((borrows_identity(name) || (name == "password_required" && !is_true)) &&
      !pg_call(superuser)) {
    throw Error(kNoPrivilege, "only a superuser may set " + name + " in this way",
                "It would let the connection use the database server's own identity.");
  }
}

std::string quoted(const char* name) {
  return pg_call([&] { return quote_identifier(name); });
}

const List* options_of_column(Oid foreign_table, AttrNumber column) {
  return pg_call([&] { return GetForeignColumnOptions(foreign_table, column); });
}

}  // namespace

void validate_options(const List* options, Oid catalog) {
  for (DefElem* option : items_of<DefElem>(options)) validate(option, catalog);
  if (option_in(options, "query") != nullptr && (option_in(options, "table_name") != nullptr ||
                                                 option_in(options, "schema_name") != nullptr)) {
    throw Error(kInvalidParameter, "give query or the table's name, not both");
  }
}

ConnectionOptions libpq_options_among(const List* options) {
  ConnectionOptions found;
  for (const DefElem* option : items_of<DefElem>(options)) {
    const auto is_it = [&](const Option& known) {
      return known.is_of_libpq && known.name == option->defname;
    };
    if (std::any_of(known_options().begin(), known_options().end(), is_it)) {
      found.emplace_back(option->defname, strVal(option->arg));
    }
  }
  return found;
}

std::string remote_relation(Oid foreign_table) {
  const List* options = pg_call([&] { return GetForeignTable(foreign_table)->options; });
  if (const char* given = option_in(options, "query")) {
    std::string query = given;
    query.erase(query.find_last_not_of("; \t\r\n") + 1);
    // The line break ends a comment.
    return "(" + query + "\n) AS query";
  }
  const char* schema = option_in(options, "schema_name");
  const char* table = option_in(options, "table_name");
  return pg_call([&] {
    return quote_qualified_identifier(
        schema != nullptr ? schema : get_namespace_name(get_rel_namespace(foreign_table)),
        table != nullptr ? table : get_rel_name(foreign_table));
  });
}

std::string remote_column(Oid foreign_table, AttrNumber column) {
  const char* name = option_in(options_of_column(foreign_table, column), "column_name");
  if (name != nullptr) return quoted(name);
  return quoted(pg_call([&] { return get_attname(foreign_table, column, /*missing_ok=*/false); }));
}

bool is_shared(Oid foreign_table, AttrNumber column) {
  return is_option_on(options_of_column(foreign_table, column), "shared", /*by_default=*/false);
}

}  // namespace nvdd::pg
