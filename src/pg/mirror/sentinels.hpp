// Lets each tile of a mirror prove that its rows are still in the target.
//
// After a fetch, the ledger notes a row or two of the tile: its *sentinels*. The tile is believed
// only while those rows are there. So a DELETE of the whole target is noticed even if it overlapped
// a fetch, and the target never looked empty.
#pragma once

#include <string>
#include <vector>

#include "pg/mirror/ledger.hpp"
#include "pg/relations/spatial_table.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

// Chooses among the rows that the target has in the column box now. A tile without rows has none.
// `in_tile` is the condition for those rows.
std::vector<Sentinel> choose_sentinels(const SpatialTable& target, const Box& column_box,
                                       const std::string& in_tile, const Parameters& parameters);

// Whether the target still has the place of each sentinel. The rows may have been updated or moved.
bool are_present(const SpatialTable& target, const std::vector<Sentinel>& sentinels);

}  // namespace nvdd::pg
