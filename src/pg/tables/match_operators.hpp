// The operators of `match`, looked up for a column's type and never taken from search_path.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// PostgreSQL's symbol for one of match's names. Throws for any other.
const char* operator_symbol(std::string_view name);

// As SQL text. Nothing if neither PostgreSQL nor the extension that the left type is from has it.
std::optional<std::string> find_operator(const char* symbol, Oid left, Oid right);

// Null if the type is of no extension.
const char* extension_of_type(Oid type);

}  // namespace nvdd::pg
