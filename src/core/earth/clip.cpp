#include "core/earth/clip.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/interrupt.hpp"

namespace nvdd {
namespace {

constexpr Box kMapOfDegrees{{-360, -90}, {360, 90}};
// Products of such coordinates are still finite.
constexpr Box kUsableNumbers{{-1e100, -1e100}, {1e100, 1e100}};

bool is_in(const Box& box, Point point) { return meet(box, {point, point}); }

// One side of a box.
struct Side {
  double Point::*axis;
  double bound;
  double outward;  // 1 or -1

  bool keeps(Point point) const { return outward * (point.*axis - bound) <= 0; }
  Point crossing(Point from, Point to) const {
    // Starting from the end that is kept spares it the rounding of an end that is far away.
    if (!keeps(from)) std::swap(from, to);
    Point point = from + ((bound - from.*axis) / (to.*axis - from.*axis)) * (to - from);
    point.*axis = bound;
    return point;
  }
};

std::array<Side, 4> sides_of(const Box& box) {
  return {{{&Point::x, box.low.x, -1},
           {&Point::x, box.high.x, 1},
           {&Point::y, box.low.y, -1},
           {&Point::y, box.high.y, 1}}};
}

Ring clipped_ring(Ring ring, const Box& box) {
  for (const Side& side : sides_of(box)) {
    poll_interrupt();
    Ring kept;
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const Point from = ring[previous_index(i, ring.size())];
      if (side.keeps(from) != side.keeps(ring[i])) kept.push_back(side.crossing(from, ring[i]));
      if (side.keeps(ring[i])) kept.push_back(ring[i]);
    }
    ring = std::move(kept);
  }
  return ring;
}

void add_clipped_edge(Point from, Point to, const Box& box, PathBuilder& paths) {
  for (const Side& side : sides_of(box)) {
    if (!side.keeps(from) && !side.keeps(to)) return;
    if (!side.keeps(from)) from = side.crossing(from, to);
    if (!side.keeps(to)) to = side.crossing(from, to);
  }
  paths.add(from, to);
}

bool all_in(const Box& box, const Points& points) {
  return std::all_of(points.begin(), points.end(), [&](Point point) { return is_in(box, point); });
}

bool all_in(const Box& box, const Shape& shape) {
  const auto fits = [&](const Points& points) { return all_in(box, points); };
  const Polygons& polygons = shape.polygons;
  return std::all_of(shape.paths.begin(), shape.paths.end(), fits) &&
         std::all_of(polygons.shells.begin(), polygons.shells.end(), fits) &&
         std::all_of(polygons.holes.begin(), polygons.holes.end(),
                     [&](const Hole& hole) { return fits(hole.ring); });
}

}  // namespace

Shape clipped_to(const Shape& shape, const Box& box) {
  Shape result;
  Shape lines{shape.paths, {}};
  for (const Polygons& part : parts_of(shape.polygons)) {
    Polygons kept{{clipped_ring(part.shells[0], box)}};
    const bool has_shell = !kept.shells[0].empty();
    for (const Hole& hole : part.holes) {
      // The hole of an invalid polygon may stick out of its shell.
      if (!has_shell) lines.polygons.shells.push_back(hole.ring);
      Ring ring = clipped_ring(hole.ring, box);
      if (!ring.empty()) kept.holes.push_back({0, std::move(ring)});
    }
    if (has_shell) append(result.polygons, kept);
  }
  PathBuilder paths;
  for_each_edge(lines, [&](Point from, Point to) { add_clipped_edge(from, to, box, paths); });
  result.paths = paths.take();
  return result;
}

Point point_on_the_map(const Surface& surface, Point point) {
  if (!surface.on_earth() || is_in(kMapOfDegrees, point)) return point;
  if (std::abs(point.y) < 90 + 1e-9) point.y = std::clamp(point.y, -90.0, 90.0);
  return is_in(kMapOfDegrees, point) ? point : Point{NAN, NAN};
}

bool is_on_the_map(const Surface& surface, const Shape& shape) {
  return all_in(surface.on_earth() ? kMapOfDegrees : kUsableNumbers, shape);
}

Shape part_on_the_map(const Surface& surface, Shape shape) {
  if (is_on_the_map(surface, shape)) return shape;
  const bool can_be_cut = surface.kind == Surface::kDegrees && all_in(kUsableNumbers, shape);
  return can_be_cut ? clipped_to(shape, kMapOfDegrees) : Shape();
}

}  // namespace nvdd
