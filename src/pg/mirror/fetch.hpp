// Fetches tiles from a mirror's source. This is the only step of a refresh that contacts the
// provider, and it writes nothing.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/search/mirror_tiles.hpp"
#include "pg/ledger/ledger.hpp"
#include "pg/mirror/pairing.hpp"

namespace nvdd::pg {

struct FetchedTile {
  Box tile;
  // A box around the tile, in the system of the rows. There is none if that system cannot map the
  // tile, and then the whole source has been fetched.
  std::optional<Box> column_box;
  // Rows of the source: all that are within rounding of the column box, and maybe others.
  Rows rows;
  std::int64_t content = 0;  // as in LedgerEntry
};

// The column box, or a box that holds everything if there is none.
Box column_box_of(const FetchedTile& fetched, const Surface& surface);

struct Fetched {
  System stored;  // the system of the rows
  std::vector<FetchedTile> tiles;
  // Whether the source leaves a shape out if only its box meets an area, and not the shape itself.
  bool source_tests_exact_shapes;
};

// The caller must release the rows of each tile.
Fetched fetch_tiles(const Pairing& pairing, const System& system, const std::vector<Tile>& tiles);

// A length that is more than the box's float coordinates can be off by, here or at the provider.
double rounding_of(const Surface& surface, const Box& box);

}  // namespace nvdd::pg
