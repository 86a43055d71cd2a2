#include "core/earth/region.hpp"

#include <algorithm>
#include <optional>

#include "core/base/error.hpp"
#include "core/earth/box.hpp"

namespace nvdd {
namespace {

// In radians: some nanometres, which is what projecting a vertex may move it.
constexpr double kSphereTolerance = 2e-15;

std::optional<Point> gnomonic(const Basis& basis, Point lon_lat) {
  const Vector3 local = basis.to_local(to_vector(lon_lat));
  if (local.z < 1e-3) return std::nullopt;
  return (1 / local.z) * Point{local.x, local.y};
}

}  // namespace

Region::Region(const Surface& surface, const Polygons& polygons) : surface_(surface) {
  for (const Ring& shell : polygons.shells) parts_.push_back({flattened(shell), {}});
  for (const Hole& hole : polygons.holes) parts_[hole.shell].holes.push_back(flattened(hole.ring));
}

Region::FlatRing Region::flattened(const Ring& ring) const {
  FlatRing flat{ring, {}};
  if (surface_.kind != Surface::kSphere) return flat;
  flat.basis = basis_at(middle_of(surface_, bounds_of(surface_, ring)));
  for (Point& vertex : flat.vertices) {
    const std::optional<Point> projected = gnomonic(flat.basis, vertex);
    if (!projected) {
      throw Error(kLimitExceeded, "polygon is too large", "It must fit well inside a hemisphere.");
    }
    vertex = *projected;
  }
  return flat;
}

Region::Side Region::side_of(const FlatRing& ring, Point point) const {
  double tolerance = 0;
  if (surface_.kind == Surface::kSphere) {
    const std::optional<Point> projected = gnomonic(ring.basis, point);
    if (!projected) return kOutside;
    point = *projected;
    tolerance = kSphereTolerance;
  }
  bool inside = false;
  Point from = ring.vertices.back() - point;
  for (const Point vertex : ring.vertices) {
    const Point to = vertex - point;
    const double area = cross(from, to);
    if (dot(from, to) <= 0 && area * area <= tolerance * tolerance * dot(to - from, to - from)) {
      return kOnEdge;
    }
    if ((from.y > 0) != (to.y > 0) && (area > 0) == (to.y > 0)) inside = !inside;
    from = to;
  }
  return inside ? kInside : kOutside;
}

bool Region::covers_as_given(Point point) const {
  const auto holds = [&](const FlatRing& hole) { return side_of(hole, point) == kInside; };
  return std::any_of(parts_.begin(), parts_.end(), [&](const Part& part) {
    return side_of(part.shell, point) != kOutside &&
           std::none_of(part.holes.begin(), part.holes.end(), holds);
  });
}

bool Region::covers(Point point) const {
  if (covers_as_given(point)) return true;
  return surface_.kind == Surface::kDegrees &&
         (covers_as_given(point + Point{360, 0}) || covers_as_given(point - Point{360, 0}));
}

}  // namespace nvdd
