// The options of the wrapper's servers, user mappings, tables and columns.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Throws for an unknown option, a bad value, or an option that only a superuser may set. `catalog`
// says what kind of object has the options.
void validate_options(const List* options, Oid catalog);

// Those of the options that are libpq's, as names and values.
using ConnectionOptions = std::vector<std::pair<std::string, std::string>>;
ConnectionOptions libpq_options_among(const List* options);

// The provider's relation, as SQL for a FROM clause.
std::string remote_relation(Oid foreign_table);

// The provider's name of a column, as SQL.
std::string remote_column(Oid foreign_table, AttrNumber column);

// Whether the provider may be told of conditions on this column.
bool is_shared(Oid foreign_table, AttrNumber column);

}  // namespace nvdd::pg
