#include "core/earth/antimeridian.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nvdd {
namespace {

constexpr double kSeam = 180;
constexpr double kSeamTolerance = 1e-12;

void shift(Ring& ring, double degrees) {
  for (Point& vertex : ring) vertex.x += degrees;
}

Ring side_of(const Ring& convex, double seam, double outward) {
  Ring part = clipped(convex, {{{outward, 0}, outward * seam}});
  for (Point& vertex : part) {
    if (std::abs(vertex.x - seam) < kSeamTolerance) vertex.x = seam;
  }
  return part;
}

// The ring without its edge along the seam: from one end of that edge round to the other.
// Empty if it has no such edge, or several.
Ring chain_off_seam(Ring ring) {
  make_counter_clockwise(ring);
  const auto on_seam = [](Point vertex) { return vertex.x == kSeam; };
  const std::size_t size = ring.size();
  std::size_t start = 0;
  while (start < size && !(on_seam(ring[start]) && !on_seam(ring[next_index(start, size)]))) {
    ++start;
  }
  if (start == size) return {};
  std::rotate(ring.begin(), ring.begin() + static_cast<std::ptrdiff_t>(start), ring.end());
  const auto end = std::find_if(ring.begin() + 1, ring.end(), on_seam);
  if (end == ring.end() || !std::all_of(end, ring.end(), on_seam)) return {};
  ring.erase(end + 1, ring.end());
  return ring;
}

}  // namespace

Error reaches_pole() {
  return {kOutOfRange,
          "the polygon would reach a pole, which longitude/latitude geometry cannot draw",
          "Use geography."};
}

std::vector<Ring> cut_at_antimeridian(Ring convex) {
  const Box box = bounding_box(convex);
  if (box.high.x - box.low.x > 360) throw reaches_pole();
  std::vector<Ring> parts;
  if (box.low.x >= -kSeam && box.high.x <= kSeam) {
    parts.push_back(std::move(convex));
    return parts;
  }
  const double seam = box.high.x > kSeam ? kSeam : -kSeam;
  for (const double outward : {1.0, -1.0}) {
    Ring part = side_of(convex, seam, outward);
    shift(part, outward * kSeam - seam);
    if (signed_area(part) > 0) parts.push_back(std::move(part));
  }
  return parts;
}

Ring joined_at_antimeridian(Ring first, Ring second) {
  if (bounding_box(first).high.x != kSeam) first.swap(second);
  shift(second, 360);
  Ring joined = chain_off_seam(std::move(first));
  const Ring rest = chain_off_seam(std::move(second));
  const auto meet = [](Point a, Point b) { return std::abs(a.y - b.y) <= kSeamTolerance; };
  if (joined.empty() || rest.empty() || !meet(joined.back(), rest.front()) ||
      !meet(rest.back(), joined.front())) {
    throw Error(kInvalidParameter, "polygon has several parts",
                "Only a polygon that is cut at the antimeridian may have two.");
  }
  joined.insert(joined.end(), rest.begin() + 1, rest.end() - 1);
  return joined;
}

Ring unwrapped_near(Ring ring, double longitude) {
  for (Point& vertex : ring) vertex.x = longitude_near(vertex.x, longitude);
  for (std::size_t i = 0; i < ring.size(); ++i) {
    if (std::abs(ring[next_index(i, ring.size())].x - ring[i].x) >= 180) throw reaches_pole();
  }
  return ring;
}

}  // namespace nvdd
