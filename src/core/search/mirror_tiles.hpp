// The public cells that a mirror fetches for an area.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/earth/surface.hpp"

namespace nvdd {

inline constexpr std::size_t kMaxTiles = 16;

struct Tile {
  Box box;
  int level;
};

// The cells of iota `size` that meet the box; if those are over kMaxTiles, the smallest that are
// not. Throws on a bad size.
std::vector<Tile> tiles_over(const Surface& surface, const Box& box, double size);

// The tile whose box is exactly this one, if there is such a tile.
std::optional<Tile> tile_with_box(const Surface& surface, const Box& box);

// The cell one level up, which holds it. At the top that is the same box.
Tile parent_of(const Surface& surface, const Tile& tile);

// Whether each of the needed boxes lies within the union of the others.
bool is_covered(const Surface& surface, const std::vector<Box>& needed,
                const std::vector<Box>& boxes);

}  // namespace nvdd
