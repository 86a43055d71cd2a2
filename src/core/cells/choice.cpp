#include "core/cells/choice.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/earth/antimeridian.hpp"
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

}  // namespace nvdd
