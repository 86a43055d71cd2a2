// Answers questions about foreign tables from the catalogs. No provider is contacted.
#pragma once

#include <optional>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

enum class Wrapper {
  kFile,      // file_fdw. A file on this server is not a provider.
  kNvdd,      // nvdd's own, which passes no expression on.
  kPostgres,  // postgres_fdw. It passes expressions on, so nvdd never reads through it.
  kOther,     // Any other is trusted to send one `column && box`, and only a mirror reads it.
};

// The function with which nvdd's searches show the wrapper their spatial column.
inline constexpr const char* kSearchMark = "_nvdd_is_searched";

Wrapper wrapper_of_server(Oid server);
Oid server_of(Oid foreign_table);
const char* name_of_server(Oid server);
int count_user_mappings(Oid server);

// These two return null if there is no such option.
const char* option_in(const List* options, const char* name);
const char* option_of_server(Oid server, const char* name);
bool is_option_on(const List* options, const char* name, bool by_default);

// The rest are for tables of nvdd's wrapper. This is the table's option, or else its server's.
std::optional<double> iota_of(Oid foreign_table);
// The schema in which nvdd is installed.
Oid schema_of_wrapper(Oid foreign_table);

}  // namespace nvdd::pg
