// Keeps a local table filled, tile by tile. Nothing here has a position: what the provider hears
// depends on the tiles and on earlier calls alone.
#pragma once

#include <cstdint>
#include <vector>

#include "pg/mirror/ledger.hpp"
#include "pg/mirror/pairing.hpp"

namespace nvdd::pg {

// Fetches those of the tiles, which are cells of `system`, that are older than `max_age` seconds
// or in doubt. Returns how many that was.
std::int64_t refresh(const Pairing& pairing, const Ledger& ledger, const System& system,
                     const std::vector<Tile>& tiles, double max_age);

}  // namespace nvdd::pg
