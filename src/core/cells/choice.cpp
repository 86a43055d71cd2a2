#include "core/cells/choice.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"

namespace nvdd {

bool CellChoice::offer(const Polygons& polygons) {
  const Region region(surface_, polygons);
  if (!region.covers(point_)) return false;
  Rank rank{!region.covers_beyond(point_), 0, {}};
  for (Ring shell : polygons.shells) {
    if (surface_.kind == Surface::kSphere) {
      for (Point& vertex : shell) vertex.x = longitude_near(vertex.x, point_.x);
    }
    rank.area += std::abs(signed_area(shell));
    rank.vertices.insert(rank.vertices.end(), shell.begin(), shell.end());
  }
  for (const Hole& hole : polygons.holes) {
    rank.vertices.insert(rank.vertices.end(), hole.ring.begin(), hole.ring.end());
  }
  if (best_ && std::tie(best_->is_on_far_edge, best_->area, best_->vertices) <=
                   std::tie(rank.is_on_far_edge, rank.area, rank.vertices)) {
    return false;
  }
  best_ = std::move(rank);
  return true;
}

Point heart_of(const Surface& surface, const Box& zone) {
  const Point middle = 0.5 * zone.low + 0.5 * zone.high;
  return {surface.on_earth() ? longitude_near(middle.x, 0) : middle.x, middle.y};
}

bool holds_cell(const Surface& surface, const Box& zone, Box cell) {
  const Point rounding = 1e-3 * (cell.high - cell.low);
  cell = {cell.low + rounding, cell.high - rounding};
  if (!surface.on_earth()) return holds(zone, cell);
  if (goes_round(zone)) return zone.low.y <= cell.low.y && cell.high.y <= zone.high.y;
  const Point turn{cell.low.x < zone.low.x ? 360.0 : 0.0, 0};
  return holds(zone, {cell.low + turn, cell.high + turn});
}

}  // namespace nvdd
