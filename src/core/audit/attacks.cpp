#include "core/audit/attacks.hpp"

#include <vector>

#include "core/geometry/trig.hpp"
#include "core/geometry/zone.hpp"

namespace nvdd {

Outcome region_outcome(const Ring& region, Point user, Point fallback) {
  if (region.empty()) return {fallback, RegionScore{false, 0}};
  // Testing the fan of edges directly needs no normals, which a repeated vertex would not have.
  bool holds = true;
  for (std::size_t i = 0; i < region.size(); ++i) {
    const Point from = region[i];
    const Point to = region[next_index(i, region.size())];
    const double rounding = 1e-12 * dot(user - from, user - from);
    holds = holds && cross(to - from, user - from) >= -rounding;
  }
  return {centroid(region), RegionScore{holds, signed_area(region)}};
}

Outcome attack_centroid(const Sighting& sighting) {
  return {centroid(sighting.space), std::nullopt};
}

Outcome attack_zone_centroid(const Sighting& sighting) {
  return {centroid(paper_zone(sighting.space)), std::nullopt};
}

Outcome attack_two_centroid_circle(const Sighting& sighting) {
  const Point a = attack_centroid(sighting).guess;
  const Point b = attack_zone_centroid(sighting).guess;
  const Point centre = 0.5 * (a + b);
  const double radius = length(a - b) / 2;
  return {centre, RegionScore{length(sighting.user - centre) <= radius, kPi * radius * radius}};
}

Outcome attack_incenter(const Sighting& sighting) {
  // Fits dot(normal, p) + radius = offset. Taking off the mean normal takes out the radius.
  const std::vector<HalfPlane> edges = edge_bounds(sighting.space);
  Point mean_normal{0, 0};
  for (const HalfPlane& edge : edges) {
    mean_normal = mean_normal + (1 / static_cast<double>(edges.size())) * edge.normal;
  }
  Point x_column{0, 0};
  Point y_column{0, 0};
  Point target{0, 0};
  for (const HalfPlane& edge : edges) {
    const Point normal = edge.normal - mean_normal;
    x_column = x_column + normal.x * normal;
    y_column = y_column + normal.y * normal;
    target = target + edge.offset * normal;
  }
  const Point solution{cross(target, y_column), cross(x_column, target)};
  return {(1 / cross(x_column, y_column)) * solution, std::nullopt};
}

Outcome attack_known_radius(const Sighting& sighting, double radius) {
  const Ring& zone = sighting.claimed_zone;
  const auto beyond = [&](double distance) {
    const std::vector<HalfPlane> bounds = inset_bounds(sighting.space, zone, distance, 0);
    return region_outcome(clipped(zone, bounds), sighting.user, centroid(zone));
  };
  const Outcome outer = beyond(0.99 * radius);
  const Outcome inner = beyond(1.01 * radius);
  const double area = outer.region->area - inner.region->area;
  if (area <= 0) return {outer.guess, RegionScore{false, 0}};
  const Point band_centroid =
      (1 / area) * (outer.region->area * outer.guess - inner.region->area * inner.guess);
  return {band_centroid, RegionScore{outer.region->holds_user && !inner.region->holds_user, area}};
}

}  // namespace nvdd
