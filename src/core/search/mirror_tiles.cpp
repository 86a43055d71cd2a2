#include "core/search/mirror_tiles.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"

namespace nvdd {

std::vector<Tile> tiles_over(const Surface& surface, const Box& box, double size) {
  surface.check_size("tile", size);
  if (size < (surface.on_earth() ? 1 : 1e-9)) throw Error(kInvalidParameter, "tile is too small");
  for (int level = level_of(surface, size);; ++level) {
    const std::optional<std::vector<Box>> cells = cells_over(surface, box, level, kMaxTiles);
    if (!cells) continue;
    std::vector<Tile> tiles;
    for (const Box& cell : *cells) tiles.push_back({cell, level});
    return tiles;
  }
}

std::optional<Tile> tile_with_box(const Surface& surface, const Box& box) {
  const Point middle = 0.5 * (box.low + box.high);
  const double radius = radius_of(surface, box);
  if (!(radius >= (surface.on_earth() ? 0.5 : 1e-9)) || std::abs(middle.x) > 1e20 ||
      (surface.on_earth() && !holds(kWholeGlobe, box))) {
    return std::nullopt;
  }
  // A cell's level is a little below that of the circle around it, and up to five below at a pole.
  const int level_of_circle = level_of(surface, radius);
  for (int level = level_of_circle - 6; level <= level_of_circle + 2; ++level) {
    if (is_same(cell_at_level(surface, middle, level), box)) return Tile{box, level};
  }
  return std::nullopt;
}

Tile parent_of(const Surface& surface, const Tile& tile) {
  const Point middle = 0.5 * (tile.box.low + tile.box.high);
  return {cell_at_level(surface, middle, tile.level + 1), tile.level + 1};
}

bool is_covered(const Surface& surface, const std::vector<Box>& needed,
                const std::vector<Box>& boxes) {
  const auto on_the_map = [&](const std::vector<Box>& all) {
    std::vector<Box> parts;
    for (const Box& box : all) {
      for (const Box& part : split_at_antimeridian(surface, normalized(surface, box))) {
        parts.push_back(part);
      }
    }
    return parts;
  };
  const std::vector<Box> covers = on_the_map(boxes);
  // The box at the south-west corner of what is left takes that corner away, and leaves two pieces.
  for (std::vector<Box> left = on_the_map(needed); !left.empty();) {
    poll_interrupt();
    const Box piece = left.back();
    left.pop_back();
    const auto cover = std::find_if(covers.begin(), covers.end(), [&](const Box& box) {
      return holds(box, {piece.low, piece.low}) &&
             (box.high.x > piece.low.x || box.high.x >= piece.high.x) &&
             (box.high.y > piece.low.y || box.high.y >= piece.high.y);
    });
    if (cover == covers.end()) return false;
    if (cover->high.x < piece.high.x) left.push_back({{cover->high.x, piece.low.y}, piece.high});
    if (cover->high.y < piece.high.y) {
      left.push_back(
          {{piece.low.x, cover->high.y}, {std::min(cover->high.x, piece.high.x), piece.high.y}});
    }
  }
  return true;
}

}  // namespace nvdd
