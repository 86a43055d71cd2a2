// Notices when a target's rows may no longer stand for its source's, whatever their age.
//
// Each entry of the ledger holds a fingerprint of the set-up in which it was fetched. An entry with
// another fingerprint is not believed.
#pragma once

#include <cstdint>

#include "pg/mirror/pairing.hpp"

namespace nvdd::pg {

enum class Scope {
  kSource,         // the target's storage, the columns that are copied, and where the source leads
  kSourceAndRole,  // also the caller's user mapping, and the caller itself under a row policy
};

std::int64_t fingerprint_of(const Pairing& pairing, Scope scope);

// Whether the source has several user mappings, or a row policy.
bool roles_may_see_different_rows(const SpatialTable& source);
// A hash of the rows that does not depend on their order. It is never 0.
std::int64_t content_of(Rows& rows);

}  // namespace nvdd::pg
