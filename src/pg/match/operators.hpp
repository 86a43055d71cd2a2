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

// Whether the symbol is one of the six that compare two values of one type.
bool is_comparison(std::string_view symbol);

struct NamedOperator {
  const char* schema;
  const char* name;

  std::string sql() const;
};

// Returns nothing unless the operator gives a boolean, and belongs to PostgreSQL itself or to the
// extension of the left type.
std::optional<NamedOperator> find_operator(const char* symbol, Oid left, Oid right);

// Applies the operator to a value on both its sides, and throws what that raises. Some operators
// exist for a type, and yet fail on each of its rows. An array of json cannot compare its elements,
// and LIKE refuses some collations.
void try_operator(const NamedOperator& found, Oid type, Oid collation, Datum value);

// Returns the name of the extension that a type belongs to, or null if there is none.
const char* extension_of_type(Oid type);

}  // namespace nvdd::pg
