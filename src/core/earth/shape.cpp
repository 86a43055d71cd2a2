#include "core/earth/shape.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/earth/box.hpp"
#include "core/earth/sphere.hpp"

namespace nvdd {
namespace {

// Finds a tear, or the end of a map, to under a millimetre.
constexpr int kHalvingsAtATear = 20;

struct Piece {
  Point from;
  Point to;
  int halvings;
};

void cut_edge(const Surface& surface, const Piece& edge, const std::vector<Box>& boxes,
              PathBuilder& outline) {
  if (!std::isfinite(length(edge.to - edge.from))) return;
  std::vector<Piece> pending{edge};
  while (!pending.empty()) {
    poll_interrupt();
    const Piece piece = pending.back();
    pending.pop_back();
    if (!may_meet(surface, piece.from, piece.to, boxes)) continue;
    if (piece.halvings == kMaxEdgeHalvings || pieces_in(surface, piece.from, piece.to) <= 1) {
      outline.add(piece.from, piece.to);
      continue;
    }
    const Point middle = halfway(surface, piece.from, piece.to);
    pending.push_back({middle, piece.to, piece.halvings + 1});
    pending.push_back({piece.from, middle, piece.halvings + 1});
  }
}

struct Mapped {
  Point source;
  std::optional<Point> image;
};

bool are_joined(const Mapped& a, const Mapped& b) {
  return a.image && b.image && length(*b.image - *a.image) < kTear;
}

// The image of the last point on the way to `beyond` that is still joined to `start`.
Point last_joined(const Surface& from, Mapped start, Point beyond, const PointMap& map) {
  for (int i = 0; i < kHalvingsAtATear; ++i) {
    const Point source = halfway(from, start.source, beyond);
    const Mapped middle{source, map({source})[0]};
    if (are_joined(start, middle)) {
      start = middle;
    } else {
      beyond = source;
    }
  }
  return *start.image;
}

template <typename Vector>
Vector nearest_of(const std::vector<Path>& paths, Point target, Vector (*to_space)(Point),
                  Vector (*nearest_on_edge)(Vector, Vector, Vector)) {
  const Vector goal = to_space(target);
  Vector best = to_space(paths[0][0]);
  double least = std::numeric_limits<double>::infinity();
  for (const Path& path : paths) {
    Vector from = to_space(path[0]);
    for (const Point vertex : path) {
      const Vector to = to_space(vertex);
      const Vector nearest = nearest_on_edge(from, to, goal);
      const double squared = dot(nearest - goal, nearest - goal);
      if (squared < least) {
        least = squared;
        best = nearest;
      }
      from = to;
    }
  }
  return best;
}

}  // namespace

Point halfway(const Surface& surface, Point from, Point to) {
  if (surface.kind == Surface::kSphere) return to_lon_lat(to_vector(from) + to_vector(to));
  return 0.5 * (from + to);
}

double pieces_in(const Surface& surface, Point from, Point to) {
  if (surface.kind == Surface::kSphere) {
    return norm(to_vector(to) - to_vector(from)) / (kDegreesPiece * kRadiansPerDegree);
  }
  return length(to - from) / (surface.on_earth() ? kDegreesPiece : kPlanePiece);
}

bool may_meet(const Surface& surface, Point from, Point to, const std::vector<Box>& boxes) {
  if (boxes.empty()) return true;
  const Box box = bounds_of(surface, Ring{from, to});
  return std::any_of(boxes.begin(), boxes.end(),
                     [&](const Box& other) { return overlap(surface, box, other); });
}

Vector3 nearest_on_arc(Vector3 from, Vector3 to, Vector3 target) {
  const Vector3 normal = cross(from, to - from);
  if (dot(cross(normal, from), target - from) <= 0 || dot(cross(normal, to), target - to) >= 0) {
    return norm(from - target) <= norm(to - target) ? from : to;
  }
  const Vector3 foot = target - (dot(normal, target - from) / dot(normal, normal)) * normal;
  return (1 / norm(foot)) * foot;
}

std::vector<Path> outline_within(const Surface& surface, const Shape& shape,
                                 const std::vector<Box>& boxes) {
  PathBuilder outline;
  for_each_edge(shape, [&](Point from, Point to) {
    cut_edge(surface, {from, to, 0}, boxes, outline);
  });
  return outline.take();
}

std::vector<Path> mapped_paths(const Surface& from, const std::vector<Path>& paths,
                               const PointMap& map) {
  PathBuilder mapped;
  for (const Path& path : paths) {
    const std::vector<std::optional<Point>> images = map(path);
    Mapped before{path[0], images[0]};
    for (std::size_t i = 0; i < path.size(); ++i) {
      const Mapped here{path[i], images[i]};
      if (are_joined(before, here)) {
        mapped.add(*before.image, *here.image);
      } else {
        if (before.image) mapped.add(*before.image, last_joined(from, before, here.source, map));
        if (here.image) mapped.add(last_joined(from, here, before.source, map), *here.image);
      }
      before = here;
    }
  }
  return mapped.take();
}

std::optional<Point> nearest_point(const Surface& surface, const std::vector<Path>& paths,
                                   Point target) {
  if (paths.empty()) return std::nullopt;
  if (surface.on_earth()) return to_lon_lat(nearest_of(paths, target, to_vector, nearest_on_arc));
  return nearest_of<Point>(
      paths, target, [](Point point) { return point; }, nearest_on_segment);
}

}  // namespace nvdd
