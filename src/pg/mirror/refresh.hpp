// Keeps a local table filled with a provider's rows, tile by tile. This is the body of nvdd_mirror.
//
// Nothing here is given a position. What the provider hears depends only on the tiles, on its own
// rows, and on earlier calls.
#pragma once

#include <cstdint>
#include <vector>

#include "pg/ledger/ledger.hpp"
#include "pg/ledger/mark.hpp"
#include "pg/mirror/pairing.hpp"

namespace nvdd::pg {

// Fetches the tiles that are older than `max_age` seconds, or that can no longer be trusted. The
// tiles are cells of `system`. Returns how many were fetched. If a fetch fails, nothing is changed.
std::int64_t refresh(const Pairing& pairing, const Mark& mark, Ledger& ledger, const System& system,
                     const std::vector<Tile>& tiles, double max_age);

}  // namespace nvdd::pg
