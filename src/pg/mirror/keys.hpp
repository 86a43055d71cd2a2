// The SQL that matches fetched rows with the target's rows by their key, and the check that each
// fetched row has a key of its own.
//
// In this SQL the target is `o`, for old, and the fetched rows are `n`, for new.
#pragma once

#include <string>

#include "pg/mirror/pairing.hpp"
#include "pg/statements/execute.hpp"

namespace nvdd::pg {

// A new row's value, cast to the type of the target's column.
std::string new_value(const Pairing& pairing, const CopiedColumn& column);

// The condition that two rows have the same key, in a form that suits the kind of join.
std::string same_key(const Pairing& pairing, Join join);

// `new_rows` is a subquery named n. Returns a subquery like it, in which equal rows with one key
// have become one row. Throws if a key is NULL, or if two different rows have the same key.
std::string with_distinct_keys(const Pairing& pairing, const std::string& new_rows,
                               const Parameters& parameters);

}  // namespace nvdd::pg
