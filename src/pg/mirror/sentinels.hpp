// Lets each tile of a mirror prove that its rows are still in the target.
//
// After a fetch, the ledger notes a row or two of the tile: its *sentinels*. The tile is believed
// only while those rows are there. So a DELETE of the whole target is noticed even if it overlapped
// a fetch, and the target never looked empty.
#pragma once

#include <vector>

#include "pg/mirror/fetch.hpp"

namespace nvdd::pg {

// Sets the sentinels of each tile, from the rows that the target has now. A tile without rows has
// none.
void choose_sentinels(const SpatialTable& target, Fetched& fetched);

// Whether the target still has the place of each sentinel. The rows may have been updated or moved.
bool are_present(const SpatialTable& target, const std::vector<Sentinel>& sentinels);

}  // namespace nvdd::pg
