#include "core/geometry/zone.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/geometry/trig.hpp"

namespace nvdd {

std::vector<HalfPlane> strip_bounds(const Ring& space) {
  std::vector<HalfPlane> bounds(2 * space.size());
  for (std::size_t i = 0; i < space.size(); ++i) {
    const Point from = space[i];
    const Point to = space[next_index(i, space.size())];
    const Point along = unit(to - from);
    bounds[2 * i] = {along, dot(along, to)};
    bounds[2 * i + 1] = {-along, -dot(along, from)};
  }
  return bounds;
}

Ring paper_zone(const Ring& space, double slack) {
  return clipped(space, strip_bounds(space), slack);
}

double edge_inset(double r, double edge_offset, double point_reach, double curvature) {
  if (curvature == 0) return r;
  // In a gnomonic frame on the unit sphere, a point p that is d from a line at offset h has
  // sin(true distance) = d / sqrt((1 + h^2) (1 + |p|^2)).
  const double h = edge_offset * curvature;
  const double p = point_reach * curvature;
  return r * std::sqrt((1 + h * h) * (1 + p * p));
}

std::vector<HalfPlane> inset_bounds(const Ring& space, const Ring& zone, double r,
                                    double curvature) {
  std::vector<HalfPlane> bounds = edge_bounds(space);
  const double zone_reach = reach(zone);
  for (HalfPlane& bound : bounds) {
    bound.offset -= edge_inset(r, bound.offset, zone_reach, curvature);
  }
  return bounds;
}

double sine_length(double r, double curvature) {
  return direction(std::min(90.0, r * curvature / kRadiansPerDegree)).y / curvature;
}

Ring zone_given(const Ring& space, double r, double curvature, double slack) {
  Ring zone = paper_zone(space, slack);
  if (r == 0) return zone;
  if (is_far(r, curvature)) {
    r = sine_length(r, curvature);
    zone = clipped(std::move(zone), inset_bounds(space, {}, r, curvature));
  }
  const std::vector<HalfPlane> insets = inset_bounds(space, zone, r, curvature);
  return clipped(std::move(zone), insets);
}

}  // namespace nvdd
