#include "core/earth/region.hpp"

#include <algorithm>
#include <cmath>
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

// The part of a great-circle arc that is in front of the map's horizon, as a straight line on it.
// The arc is cut where it is 100 times farther out than any vertex of a ring can be.
std::optional<Segment> gnomonic(const Basis& basis, const Segment& arc) {
  constexpr double kHorizon = 1e-5;
  const Vector3 from = basis.to_local(to_vector(arc.from));
  const Vector3 to = basis.to_local(to_vector(arc.to));
  if (from.z < kHorizon && to.z < kHorizon) return std::nullopt;
  const auto image = [](Vector3 end, Vector3 other) {
    if (end.z < kHorizon) end = end + (kHorizon - end.z) / (other.z - end.z) * (other - end);
    return (1 / end.z) * Point{end.x, end.y};
  };
  return Segment{image(from, to), image(to, from)};
}

constexpr double kMillimetreInDegrees = 1e-8;
constexpr std::size_t kLongRing = 256;
// Along no edge but by a freak.
constexpr Point kNorthEast{1, 0.618};

// For a ring that ends at a pole, whose box goes round the globe and says little of its middle.
Point middle_in_space(const Ring& ring) {
  Vector3 low = to_vector(ring[0]);
  Vector3 high = low;
  for (const Point vertex : ring) {
    const Vector3 next = to_vector(vertex);
    low = {std::min(low.x, next.x), std::min(low.y, next.y), std::min(low.z, next.z)};
    high = {std::max(high.x, next.x), std::max(high.y, next.y), std::max(high.z, next.z)};
  }
  return to_lon_lat(low + high);
}

// Empty if it does not fit.
Ring projected(const Basis& basis, Ring ring) {
  for (Point& vertex : ring) {
    const std::optional<Point> image = gnomonic(basis, vertex);
    if (!image) return {};
    vertex = *image;
  }
  return ring;
}

}  // namespace

Region::Region(const Surface& surface, const Polygons& polygons, Use use)
    : surface_(surface), is_indexed_(use == kManyPoints) {
  for (const Ring& shell : polygons.shells) parts_.push_back({flattened(shell), {}});
  for (const Hole& hole : polygons.holes) parts_[hole.shell].holes.push_back(flattened(hole.ring));
}

Region::FlatRing Region::flattened(const Ring& ring) const {
  FlatRing flat{ring, {}, {}};
  if (surface_.kind == Surface::kSphere) {
    flat.basis = basis_at(middle_of(surface_, bounds_of(surface_, ring)));
    flat.vertices = projected(flat.basis, ring);
    if (flat.vertices.empty()) {
      flat.basis = basis_at(middle_in_space(ring));
      flat.vertices = projected(flat.basis, ring);
    }
    if (flat.vertices.empty()) {
      throw Error(kLimitExceeded, "polygon is too large", "It must fit well inside a hemisphere.");
    }
  }
  if (is_indexed_ && ring.size() > kLongRing) {
    std::vector<Box> edges(ring.size());
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const Point from = flat.vertices[previous_index(i, ring.size())];
      edges[i] = joined({from, from}, {flat.vertices[i], flat.vertices[i]});
    }
    flat.edges.emplace(edges);
  }
  return flat;
}

// Counts the edges that cross the line from the point to the east.
Region::Side Region::side_of(const FlatRing& ring, Point point, bool is_beyond) const {
  double tolerance = 0;
  if (surface_.kind == Surface::kSphere) {
    const std::optional<Point> image = gnomonic(ring.basis, point);
    if (!image) return kOutside;
    point = *image;
    tolerance = kSphereTolerance;
  }
  int winding = 0;
  bool is_on_edge = false;
  const auto count = [&](std::size_t i) {
    const Point from = ring.vertices[previous_index(i, ring.vertices.size())] - point;
    const Point to = ring.vertices[i] - point;
    double area = cross(from, to);
    is_on_edge |=
        dot(from, to) <= 0 && area * area <= tolerance * tolerance * dot(to - from, to - from);
    // The sign that it takes as the point starts to move.
    if (area == 0) area = cross(to - from, kNorthEast);
    if ((from.y > 0) != (to.y > 0) && (area > 0) == (to.y > 0)) winding += to.y > 0 ? 1 : -1;
  };
  if (ring.edges) {
    ring.edges->for_each_meeting(
        {point - Point{tolerance, tolerance}, {INFINITY, point.y + tolerance}}, count);
  } else {
    for (std::size_t i = 0; i < ring.vertices.size(); ++i) count(i);
  }
  if (is_on_edge && !is_beyond) return kOnEdge;
  // Where a ring winds twice, PostGIS counts geometry as inside, and geography as outside.
  return (surface_.kind == Surface::kSphere ? winding % 2 : winding) != 0 ? kInside : kOutside;
}

bool Region::covers(Point point, bool is_beyond) const {
  const auto covers_copy = [&](Point copy) {
    const auto holds = [&](const FlatRing& hole) {
      return side_of(hole, copy, is_beyond) == kInside;
    };
    return std::any_of(parts_.begin(), parts_.end(), [&](const Part& part) {
      return side_of(part.shell, copy, is_beyond) != kOutside &&
             std::none_of(part.holes.begin(), part.holes.end(), holds);
    });
  };
  return covers_copy(point) ||
         (surface_.kind == Surface::kDegrees &&
          (covers_copy(point + Point{360, 0}) || covers_copy(point - Point{360, 0})));
}

bool Region::covers(Point point) const { return covers(point, false); }

bool Region::may_touch_outline(const FlatRing& ring, const Segment& line) const {
  const auto touches = [&](const Segment& flat, double margin) {
    bool found = false;
    const auto test = [&](std::size_t i) {
      const Segment edge{ring.vertices[previous_index(i, ring.vertices.size())], ring.vertices[i]};
      found = found || may_touch(flat, edge, margin);
    };
    if (ring.edges) {
      ring.edges->for_each_meeting(flat.box(margin), test);
    } else {
      for (std::size_t i = 0; i < ring.vertices.size(); ++i) test(i);
    }
    return found;
  };
  if (surface_.kind == Surface::kPlane) return touches(line, 0);
  if (surface_.kind == Surface::kSphere) {
    const std::optional<Segment> image = gnomonic(ring.basis, line);
    return image && touches(*image, kMillimetreInDegrees * kRadiansPerDegree);
  }
  const auto touches_copy = [&](Point turn) {
    return touches({line.from + turn, line.to + turn}, kMillimetreInDegrees);
  };
  return touches_copy({0, 0}) || touches_copy({360, 0}) || touches_copy({-360, 0});
}

bool Region::may_touch_outline(const Segment& line) const {
  const auto touches = [&](const FlatRing& ring) { return may_touch_outline(ring, line); };
  return std::any_of(parts_.begin(), parts_.end(), [&](const Part& part) {
    return touches(part.shell) || std::any_of(part.holes.begin(), part.holes.end(), touches);
  });
}

bool Region::covers_beyond(Point point) const {
  // On the sphere no edge is exact, so there it takes a real step.
  if (surface_.kind == Surface::kSphere) return covers(point + 1e-11 * kNorthEast);
  if (surface_.on_earth() && point.y == 90) point.y = std::nextafter(90.0, 0.0);
  return covers(point, true);
}

}  // namespace nvdd
