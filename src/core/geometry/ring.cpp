#include "core/geometry/ring.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/interrupt.hpp"

namespace nvdd {
namespace {

// Twice the area of the triangle (0, i, i + 1). Measuring from vertex 0 keeps the digits of a
// small ring that is far from the origin.
double fan_cross(const Ring& ring, std::size_t i) {
  return cross(ring[i] - ring[0], ring[i + 1] - ring[0]);
}

void cut(const Ring& convex, const HalfPlane& bound, Ring& kept) {
  kept.clear();
  Point from = convex.back();
  double from_excess = bound.excess(from);
  for (const Point to : convex) {
    const double to_excess = bound.excess(to);
    if ((from_excess < 0 && to_excess > 0) || (from_excess > 0 && to_excess < 0)) {
      kept.push_back(from + (from_excess / (from_excess - to_excess)) * (to - from));
    }
    if (to_excess <= 0) kept.push_back(to);
    from = to;
    from_excess = to_excess;
  }
}

}  // namespace

double signed_area(const Ring& ring) {
  double twice = 0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) twice += fan_cross(ring, i);
  return twice / 2;
}

Point vertex_mean(const Ring& ring) {
  Point sum{0, 0};
  for (const Point vertex : ring) sum = sum + (vertex - ring[0]);
  return ring[0] + (1 / static_cast<double>(ring.size())) * sum;
}

Point centroid(const Ring& ring) {
  Point moment{0, 0};
  double weight = 0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    moment = moment + fan_cross(ring, i) * ((ring[i] - ring[0]) + (ring[i + 1] - ring[0]));
    weight += fan_cross(ring, i);
  }
  return weight > 0 ? ring[0] + (1 / (3 * weight)) * moment : vertex_mean(ring);
}

double reach(const Ring& ring, Point from) {
  double squared = 0;
  for (const Point vertex : ring) squared = std::max(squared, dot(vertex - from, vertex - from));
  return std::sqrt(squared);
}

Box bounding_box(const Ring& ring) {
  Box box{ring[0], ring[0]};
  for (const Point vertex : ring) {
    box.low = {std::min(box.low.x, vertex.x), std::min(box.low.y, vertex.y)};
    box.high = {std::max(box.high.x, vertex.x), std::max(box.high.y, vertex.y)};
  }
  return box;
}

Ring corners_of(const Box& box) {
  return {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}};
}

bool is_upright_rectangle(const Ring& ring) {
  if (ring.size() != 4) return false;
  const Ring corners = corners_of(bounding_box(ring));
  return std::is_permutation(ring.begin(), ring.end(), corners.begin());
}

void make_counter_clockwise(Ring& ring) {
  if (signed_area(ring) < 0) std::reverse(ring.begin(), ring.end());
}

std::size_t least_vertex(const Ring& ring) {
  // Two passes without a branch: which vertex it is cannot be predicted.
  double least_x = ring[0].x;
  for (const Point vertex : ring) least_x = std::min(least_x, vertex.x);
  std::size_t ties = 0;
  std::size_t least = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const auto tied = static_cast<std::size_t>(ring[i].x <= least_x);
    ties += tied;
    least = std::max(least, tied * i);
  }
  for (std::size_t i = 0; ties > 1 && i < ring.size(); ++i) {
    if (ring[i].x == least_x && ring[i].y < ring[least].y) least = i;
  }
  return least;
}

std::vector<HalfPlane> edge_bounds(const Ring& convex) {
  std::vector<HalfPlane> bounds(convex.size());
  for (std::size_t i = 0; i < convex.size(); ++i) {
    const Point outward = -turned_left(unit(convex[next_index(i, convex.size())] - convex[i]));
    bounds[i] = {outward, dot(outward, convex[i])};
  }
  return bounds;
}

bool within(const std::vector<HalfPlane>& bounds, Point p) {
  return std::all_of(bounds.begin(), bounds.end(),
                     [p](const HalfPlane& bound) { return bound.excess(p) <= 0; });
}

Ring clipped(Ring convex, const std::vector<HalfPlane>& bounds, double slack) {
  Ring kept;
  for (const HalfPlane& bound : bounds) {
    const auto beyond = [&](Point vertex) { return bound.excess(vertex) > slack; };
    if (std::none_of(convex.begin(), convex.end(), beyond)) continue;
    poll_interrupt();
    if (kept.capacity() <= convex.size()) kept.reserve(convex.size() + bounds.size());
    cut(convex, bound, kept);
    if (kept.size() < 3) return {};
    convex.swap(kept);
  }
  return convex;
}

RingSampler::RingSampler(Ring convex) : ring_(std::move(convex)) {
  double sum = 0;
  for (std::size_t i = 1; i + 1 < ring_.size(); ++i) {
    sum += std::max(0.0, fan_cross(ring_, i));
    fan_areas_.push_back(sum);
  }
}

Point RingSampler::draw(Random& random) const {
  const double chosen = random.fraction() * fan_areas_.back();
  std::size_t triangle = 1;
  for (std::size_t i = 0; i + 1 < fan_areas_.size(); ++i) {
    triangle += fan_areas_[i] <= chosen ? 1 : 0;
  }
  // The gaps between two sorted uniform numbers are uniform barycentric weights.
  const double a = random.fraction();
  const double b = random.fraction();
  return ring_[0] + std::min(a, b) * (ring_[triangle] - ring_[0]) +
         std::abs(a - b) * (ring_[triangle + 1] - ring_[0]);
}

}  // namespace nvdd
