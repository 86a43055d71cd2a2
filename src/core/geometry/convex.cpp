#include "core/geometry/convex.hpp"

#include <algorithm>

#include "core/base/error.hpp"

namespace nvdd {
namespace {

bool near_segment(Point p, Point from, Point to, double tolerance) {
  const Point gap = (p - from) - nearest_on_segment({0, 0}, to - from, p - from);
  return dot(gap, gap) <= tolerance * tolerance;
}

// Unlike the leftmost vertex, the farthest one is never in the middle of an edge.
std::size_t sure_corner(const Ring& ring) {
  const Point middle = vertex_mean(ring);
  const auto farthest = std::max_element(ring.begin(), ring.end(), [middle](Point a, Point b) {
    return dot(a - middle, a - middle) < dot(b - middle, b - middle);
  });
  return static_cast<std::size_t>(farthest - ring.begin());
}

}  // namespace

std::vector<std::size_t> corner_indices(const Ring& ring, double tolerance) {
  if (ring.size() < 3) return {};
  const auto advance = signed_area(ring) < 0 ? previous_index : next_index;
  std::vector<std::size_t> kept;
  kept.reserve(ring.size() + 1);
  std::size_t index = sure_corner(ring);
  for (std::size_t step = 0; step <= ring.size(); ++step) {
    while (kept.size() >= 2 &&
           near_segment(ring[kept.back()], ring[kept[kept.size() - 2]], ring[index], tolerance)) {
      kept.pop_back();
    }
    kept.push_back(index);
    index = advance(index, ring.size());
  }
  kept.pop_back();  // the walk ends where it began
  return kept;
}

Ring picked(const Ring& ring, const std::vector<std::size_t>& indices) {
  Ring chosen(indices.size());
  for (std::size_t i = 0; i < indices.size(); ++i) chosen[i] = ring[indices[i]];
  return chosen;
}

void require_convex(const Ring& corners) {
  const std::size_t size = corners.size();
  if (size < 3) throw Error(kInvalidParameter, "polygon has no area");
  for (std::size_t i = 0; i < size; ++i) {
    const Point before = corners[previous_index(i, size)];
    const Point after = corners[next_index(i, size)];
    const bool turns_left = cross(corners[i] - before, after - corners[i]) > 0;
    // A star turns left everywhere too, but seen from one corner its others are out of order.
    const bool in_order =
        i == 0 || i + 1 == size || cross(corners[i] - corners[0], after - corners[0]) > 0;
    if (!turns_left || !in_order) {
      throw Error(kInvalidParameter, "polygon is not convex",
                  "It is concave or crosses itself. ST_ConvexHull gives a convex polygon.");
    }
  }
}

}  // namespace nvdd
