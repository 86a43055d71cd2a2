#include "core/search/route.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/interrupt.hpp"

namespace nvdd {
namespace {

constexpr std::size_t kEdgesInALeaf = 4;
constexpr std::size_t kNoVertex = SIZE_MAX;

Box3 joined(const Box3& a, const Box3& b) {
  return {
      {std::min(a.low.x, b.low.x), std::min(a.low.y, b.low.y), std::min(a.low.z, b.low.z)},
      {std::max(a.high.x, b.high.x), std::max(a.high.y, b.high.y), std::max(a.high.z, b.high.z)}};
}

[[gnu::always_inline]] inline double squared_gap(const Box3& a, const Box3& b) {
  const Vector3 before = a.low - b.high;
  const Vector3 after = b.low - a.high;
  // At most one of the two is positive. This form has no branch, which matters in WebAssembly.
  const auto gap_of = [](double x, double y) { return (x + std::abs(x) + (y + std::abs(y))) / 2; };
  const Vector3 gap{gap_of(before.x, after.x), gap_of(before.y, after.y),
                    gap_of(before.z, after.z)};
  return dot(gap, gap);
}

double squared_size(const Box3& box) { return dot(box.high - box.low, box.high - box.low); }

// The point at which an arc crosses the line or great circle of an edge.
std::optional<Vector3> crossing(const Surface& surface, const Arc& edge, const Arc& arc) {
  const Vector3 up = surface.on_earth() ? edge.from : Vector3{0, 0, 1};
  const Vector3 left = cross(up, edge.to - edge.from);
  const double at_start = dot(left, arc.from - edge.from);
  const double at_end = dot(left, arc.to - edge.from);
  if (!(at_start * at_end < 0)) return std::nullopt;
  const Vector3 point = arc.from + (at_start / (at_start - at_end)) * (arc.to - arc.from);
  return surface.on_earth() ? (1 / norm(point)) * point : point;
}

}  // namespace

// Distances are chords here, which order points as the ways on a sphere do.
struct Route::Nearest {
  double distance;
  std::size_t vertex = kNoVertex;
  Vector3 on_route = {};
  Vector3 on_place = {};
};

Route::Route(const Surface& surface, const std::vector<Path>& paths) : surface_(surface) {
  std::size_t first = 0;
  for (const Path& path : paths) {
    Vector3 from = vector_of(surface, path[0]);
    // A path of one vertex has one edge of no length.
    for (std::size_t i = 0; i == 0 || i + 1 < path.size(); ++i) {
      const Vector3 to = vector_of(surface, path[std::min(i + 1, path.size() - 1)]);
      edges_.push_back({{from, to}, box_of({from, to}), first + i});
      from = to;
    }
    first += path.size();
  }
  if (edges_.empty()) return;
  const Box3 all = build(1, 0, edges_.size());
  rounding_ = 1e-14 * (surface.on_earth() ? 10 : std::max(norm(all.low), norm(all.high)));
}

// NOLINTNEXTLINE(misc-no-recursion): each step halves the edges
Box3 Route::build(std::size_t node, std::size_t begin, std::size_t end) {
  Box3 box = edges_[begin].box;
  if (end - begin <= kEdgesInALeaf) {
    for (std::size_t i = begin + 1; i < end; ++i) box = joined(box, edges_[i].box);
  } else {
    const std::size_t middle = (begin + end) / 2;
    box = joined(build(2 * node, begin, middle), build(2 * node + 1, middle, end));
  }
  boxes_.resize(std::max(boxes_.size(), node + 1));
  return boxes_[node] = box;
}

Box3 Route::box_of(const Arc& arc) const {
  const Box3 box = joined(Box3{arc.from, arc.from}, Box3{arc.to, arc.to});
  // An arc rises above its chord by at most this.
  const double bulge = surface_.on_earth() ? squared_size(box) / 4 : 0;
  return {box.low - Vector3{bulge, bulge, bulge}, box.high + Vector3{bulge, bulge, bulge}};
}

// `box` is that of the arc, and `gap` is the square of its distance from the box of the node.
// NOLINTNEXTLINE(misc-no-recursion): each step halves the edges or the arc
void Route::search(std::size_t node, std::size_t begin, std::size_t end, const Arc& arc,
                   const Box3& box, double gap, Nearest& nearest) const {
  const double limit = nearest.distance + rounding_;
  if (!(gap <= limit * limit)) return;
  if (end - begin <= kEdgesInALeaf) {
    for (std::size_t i = begin; i < end; ++i) {
      if (squared_gap(edges_[i].box, box) <= limit * limit) compare(edges_[i], arc, nearest);
    }
    return;
  }
  // The box of a long arc would rule out nothing.
  if (squared_size(box) > 4 * squared_size(boxes_[node]) + limit * limit) {
    poll_interrupt();
    const Vector3 halfway = middle_of(surface_, arc);
    for (const Arc& half : {Arc{arc.from, halfway}, Arc{halfway, arc.to}}) {
      const Box3 own = box_of(half);
      search(node, begin, end, half, own, squared_gap(boxes_[node], own), nearest);
    }
    return;
  }
  const std::size_t middle = (begin + end) / 2;
  const double to_first = squared_gap(boxes_[2 * node], box);
  const double to_second = squared_gap(boxes_[2 * node + 1], box);
  if (to_second < to_first) search(2 * node + 1, middle, end, arc, box, to_second, nearest);
  search(2 * node, begin, middle, arc, box, to_first, nearest);
  if (to_second >= to_first) search(2 * node + 1, middle, end, arc, box, to_second, nearest);
}

void Route::compare(const Edge& edge, const Arc& arc, Nearest& nearest) const {
  const auto offer = [&](Vector3 on_place) {
    const Vector3 on_route = nearest_on(surface_, edge.arc, on_place);
    const double distance = norm(on_route - on_place);
    if (!(distance <= nearest.distance + rounding_)) return;
    const bool is_earlier =
        edge.vertex == nearest.vertex
            ? norm(on_route - edge.arc.from) < norm(nearest.on_route - edge.arc.from)
            : edge.vertex < nearest.vertex;
    if (is_earlier || distance < nearest.distance - rounding_) {
      nearest = {distance, edge.vertex, on_route, on_place};
    }
  };
  offer(arc.from);
  if (dot(arc.to - arc.from, arc.to - arc.from) == 0) return;
  offer(arc.to);
  offer(nearest_on(surface_, arc, edge.arc.from));
  offer(nearest_on(surface_, arc, edge.arc.to));
  if (const std::optional<Vector3> point = crossing(surface_, edge.arc, arc)) offer(*point);
}

Route::Nearest Route::none_within(double r) const {
  return {surface_.on_earth() ? r / surface_.least_radius : r};
}

std::optional<Approach> Route::result_of(const Nearest& nearest, Point on_place) const {
  if (nearest.vertex == kNoVertex) return std::nullopt;
  const Point on_route = point_of(surface_, nearest.on_route);
  return Approach{nearest.vertex, on_route, nearest.distance <= rounding_ ? on_route : on_place};
}

std::optional<Approach> Route::approach(Point place, double r) const {
  Nearest nearest = none_within(r);
  const Vector3 point = vector_of(surface_, place);
  if (!edges_.empty()) search(1, 0, edges_.size(), {point, point}, {point, point}, 0, nearest);
  return result_of(nearest, place);
}

std::optional<Approach> Route::approach(const Shape& outline, double r) const {
  Nearest nearest = none_within(r);
  for_each_edge(outline, [&](Point from, Point to) {
    poll_interrupt();
    if (edges_.empty() || !std::isfinite(length(to - from))) return;
    const Arc arc{vector_of(surface_, from), vector_of(surface_, to)};
    search(1, 0, edges_.size(), arc, box_of(arc), 0, nearest);
  });
  return result_of(nearest, point_of(surface_, nearest.on_place));
}

PathStarts::PathStarts(const std::vector<Path>& paths, const Surface& stored,
                       const PointMap& to_stored)
    : stored_(stored) {
  Points points;
  for (const Path& path : paths) points.push_back(path[0]);
  const std::vector<std::optional<Point>> images = to_stored(points);
  std::vector<Box> boxes;
  for (std::size_t i = 0, vertex = 0; i < paths.size(); vertex += paths[i++].size()) {
    if (!images[i]) continue;
    starts_.push_back({vertex, points[i], points[i]});
    as_stored_.push_back(*images[i]);
    boxes.push_back({*images[i], *images[i]});
  }
  tree_ = BoxTree(boxes);
}

std::optional<Approach> PathStarts::first_inside(const Polygons& polygons,
                                                 const std::function<bool(Point)>& covers,
                                                 std::optional<Approach> of_outline) const {
  if (polygons.shells.empty()) return of_outline;
  std::vector<std::size_t> in_box;
  for (const Box& box : copies_of(stored_, bounds_of(stored_, polygons))) {
    tree_.for_each_meeting(box, [&](std::size_t index) { in_box.push_back(index); });
  }
  std::sort(in_box.begin(), in_box.end());
  const bool meets = of_outline && of_outline->on_route == of_outline->on_place;
  for (const std::size_t index : in_box) {
    if (meets && of_outline->vertex < starts_[index].vertex) break;
    if (covers(as_stored_[index])) return starts_[index];
  }
  return of_outline;
}

}  // namespace nvdd
