// Finds the operator that a condition of `match` means for a column's type.
//
// Operators are never taken from search_path, where another role could have put one of its own.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Translates an operator's name in `match`, such as "ilike", to PostgreSQL's symbol. Throws for an
// unknown name.
const char* operator_symbol(std::string_view name);

// Returns the operator as SQL. Returns nothing unless it belongs to PostgreSQL itself, or to the
// extension of the left type.
std::optional<std::string> find_operator(const char* symbol, Oid left, Oid right);

// Returns the name of the extension that a type belongs to, or null if there is none.
const char* extension_of_type(Oid type);

}  // namespace nvdd::pg
