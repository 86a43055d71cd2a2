#include "core/earth/box.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/earth/antimeridian.hpp"
#include "core/earth/circle.hpp"
#include "core/earth/frame.hpp"

namespace nvdd {
namespace {

// Widens the box to the latitude at which a great-circle edge turns back, if it does.
void include_bulge(Box& box, Vector3 from, Vector3 to) {
  const Vector3 normal = cross(from, to - from);
  const double rise_at_start = cross(normal, from).z;
  const double rise_at_end = cross(normal, to).z;
  if (rise_at_start * rise_at_end >= 0) return;
  const double latitude = angle_of({std::abs(normal.z), length({normal.x, normal.y})});
  if (rise_at_start > 0) box.high.y = std::max(box.high.y, latitude);
  if (rise_at_start < 0) box.low.y = std::min(box.low.y, -latitude);
}

Box spherical_bounds(const Ring& ring) {
  Box box = bounding_box(ring);
  // Whole turns are counted apart from the longitudes, which so keep all their bits.
  std::pair<int, double> west{0, ring[0].x};
  std::pair<int, double> east = west;
  int turns = 0;
  Vector3 from = to_vector(ring[0]);
  double height = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Point next = ring[next_index(i, ring.size())];
    const Vector3 to = to_vector(next);
    include_bulge(box, from, to);
    turns -= static_cast<int>(std::rint((next.x - ring[i].x) / 360));
    west = std::min(west, {turns, next.x});
    east = std::max(east, {turns, next.x});
    height += to.z;
    from = to;
  }
  if (turns != 0 && height > 0) box.high.y = 90;
  if (turns != 0 && height <= 0) box.low.y = -90;
  if (poleward_edge(box) >= 90) return {{-180, box.low.y}, {180, box.high.y}};
  return {{west.second, box.low.y}, {east.second + 360 * (east.first - west.first), box.high.y}};
}

// The shortest run of longitudes that holds those of all the boxes.
std::pair<double, double> shortest_run(std::vector<Box> boxes) {
  std::sort(boxes.begin(), boxes.end(),
            [](const Box& a, const Box& b) { return a.low.x < b.low.x; });
  double east = -180;
  for (const Box& box : boxes) east = std::max(east, box.high.x);
  std::pair<double, double> run{boxes[0].low.x, east};
  double reached = std::max(east - 360, boxes[0].high.x);
  for (const Box& box : boxes) {
    if (reached + 360 - box.low.x < run.second - run.first) run = {box.low.x, reached + 360};
    reached = std::max(reached, box.high.x);
  }
  return run;
}

// The point of the box that is nearest to where an axis leaves the sphere.
Vector3 nearest_to_axis(const Box& box, Point axis) {
  const double on_axis = axis.x < box.low.x ? axis.x + 360 : axis.x;
  const Vector3 target = to_vector(axis);
  Vector3 best = to_vector(box.low);
  for (const double x : {box.low.x, box.high.x, std::min(on_axis, box.high.x)}) {
    for (const double y : {box.low.y, box.high.y, std::clamp(0.0, box.low.y, box.high.y)}) {
      const Vector3 candidate = to_vector({x, y});
      if (dot(candidate - best, target) > 0) best = candidate;
    }
  }
  return best;
}

}  // namespace

Box normalized(const Surface& surface, Box box) {
  if (!surface.on_earth()) return box;
  if (goes_round(box)) return {{-180, box.low.y}, {180, box.high.y}};
  if (box.low.x >= -180 && box.low.x < 180) return box;
  const Point turns{360 * std::floor((box.low.x + 180) / 360), 0};
  return {box.low - turns, box.high - turns};
}

Box bounds_of(const Surface& surface, const Ring& ring) {
  return normalized(surface,
                    surface.kind == Surface::kSphere ? spherical_bounds(ring) : bounding_box(ring));
}

Box bounds_of(const Surface& surface, const Polygons& polygons) {
  if (polygons.shells.size() == 1) return bounds_of(surface, polygons.shells[0]);
  std::vector<Box> parts;
  Ring corners;
  for (const Ring& shell : polygons.shells) {
    parts.push_back(bounds_of(surface, shell));
    corners.insert(corners.end(), {parts.back().low, parts.back().high});
  }
  const Box box = bounding_box(corners);
  if (!surface.on_earth()) return box;
  const auto [west, east] = shortest_run(std::move(parts));
  return normalized(surface, {{west, box.low.y}, {east, box.high.y}});
}

Box grown(const Surface& surface, const Box& box, double distance) {
  if (!surface.on_earth()) {
    return {box.low - Point{distance, distance}, box.high + Point{distance, distance}};
  }
  const double degrees = distance / surface.metres_per_degree();
  Box wide{{-180, std::max(-90.0, box.low.y - degrees)},
           {180, std::min(90.0, box.high.y + degrees)}};
  if (distance > 0 && poleward_edge(wide) >= 90) return wide;
  // At the scale of the edge nearer a pole, as in the frame in which an observer reads the box.
  const double sideways = distance > 0 ? degrees / direction(poleward_edge(wide)).x : 0;
  wide.low.x = box.low.x - sideways;
  wide.high.x = box.high.x + sideways;
  return normalized(surface, wide);
}

bool overlap(const Surface& surface, const Box& a, const Box& b) {
  if (a.high.y < b.low.y || b.high.y < a.low.y) return false;
  const double turns = surface.on_earth() ? 360 * std::floor((a.high.x - b.low.x) / 360) : 0;
  return b.low.x + turns <= a.high.x && a.low.x <= b.high.x + turns;
}

bool is_near(const Surface& surface, const Box& box, Point point, double distance) {
  const double north_or_south = std::max({0.0, box.low.y - point.y, point.y - box.high.y});
  if (!surface.on_earth()) {
    const double aside = std::max({0.0, box.low.x - point.x, point.x - box.high.x});
    return length({aside, north_or_south}) <= distance;
  }
  const double degrees = distance / surface.metres_per_degree();
  if (north_or_south > degrees) return false;
  const double middle = (box.low.x + box.high.x) / 2;
  const double aside = std::abs(longitude_near(point.x, middle) - middle) - (box.high.x - middle);
  if (aside <= 0) return true;
  // The nearest point is on the meridian of the nearer side, which is turned to longitude 0 here.
  const Vector3 from = to_vector({aside, point.y});
  if (std::abs(from.y) > degrees * kRadiansPerDegree) return false;
  const auto reaches = [&](double latitude) {
    const Vector3 to = to_vector({0, latitude});
    return angle_of({dot(from, to), norm(cross(from, to))}) <= degrees;
  };
  return reaches(std::clamp(angle_of({from.x, from.z}), box.low.y, box.high.y)) ||
         (from.x < 0 && (reaches(box.low.y) || reaches(box.high.y)));
}

Point middle_of(const Surface& surface, const Box& box) {
  const Point middle = 0.5 * (box.low + box.high);
  if (!surface.on_earth()) return middle;
  if (goes_round(box) && poleward_edge(box) >= 90) return {0, middle.y > 0 ? 90.0 : -90.0};
  return {middle.x > 180 ? middle.x - 360 : middle.x, middle.y};
}

double radius_of(const Surface& surface, const Box& box) {
  const Point middle = middle_of(surface, box);
  if (surface.on_earth() && box.high.x - box.low.x > 180 && std::abs(middle.y) < 90) {
    return kPi * surface.greatest_radius;
  }
  return circle_about(surface, middle, corners_of(box)).radius;
}

std::vector<Box> split_at_antimeridian(const Surface& surface, const Box& box) {
  if (!surface.on_earth() || box.high.x <= 180) return {box};
  return {{box.low, {180, box.high.y}}, {{-180, box.low.y}, {box.high.x - 360, box.high.y}}};
}

std::vector<Box> copies_of(const Surface& surface, const Box& box) {
  if (!surface.on_earth()) return {box};
  if (goes_round(box)) return {{{-360, box.low.y}, {360, box.high.y}}};
  std::vector<Box> copies;
  for (const double turn : {-720.0, -360.0, 360.0, 0.0}) {
    const Box copy{box.low + Point{turn, 0}, box.high + Point{turn, 0}};
    if (copy.high.x >= -360 && copy.low.x <= 360) copies.push_back(copy);
  }
  return copies;
}

std::optional<Box3> box_in_space(const Ring& ring) {
  constexpr std::array<double Vector3::*, 3> kAxes{&Vector3::x, &Vector3::y, &Vector3::z};
  Vector3 from = to_vector(ring.back());
  Box3 box{from, from};
  for (const Point vertex : ring) {
    const Vector3 to = to_vector(vertex);
    if (dot(from, to) < 0) return std::nullopt;
    const Vector3 normal = cross(from, to - from);
    const Vector3 leaving = cross(normal, from);
    const Vector3 arriving = cross(normal, to);
    for (const auto axis : kAxes) {
      box.low.*axis = std::min(box.low.*axis, to.*axis);
      box.high.*axis = std::max(box.high.*axis, to.*axis);
      if (leaving.*axis * arriving.*axis >= 0) continue;
      const double farthest =
          std::sqrt(std::max(0.0, 1 - normal.*axis * normal.*axis / dot(normal, normal)));
      if (leaving.*axis > 0) box.high.*axis = std::max(box.high.*axis, farthest);
      if (leaving.*axis < 0) box.low.*axis = std::min(box.low.*axis, -farthest);
    }
    from = to;
  }
  // PostGIS's own rounding decides the side of zero, and the box, for what lies on a plane of axes.
  const auto nears_zero = [&](auto axis) { return box.low.*axis < 1e-9 && box.high.*axis > -1e-9; };
  if (std::any_of(kAxes.begin(), kAxes.end(), nears_zero)) return std::nullopt;
  return box;
}

Points axis_extremes(const Surface& surface, const Box& box, double distance) {
  constexpr std::array<Point, 6> kAxes{{{0, 0}, {90, 0}, {180, 0}, {-90, 0}, {0, 90}, {0, -90}}};
  const double degrees = distance / surface.metres_per_degree();
  Points extremes;
  for (const Point axis : kAxes) {
    const Vector3 target = to_vector(axis);
    const Vector3 start = nearest_to_axis(box, axis);
    const Vector3 aside = start - dot(start, target) * target;
    const double left = angle_of({dot(start, target), norm(aside)}) - degrees;
    if (left <= 0) {
      extremes.push_back(axis);
      continue;
    }
    // From the axis's antipode, every way leads to it.
    const Vector3 way = norm(aside) > 0 ? (1 / norm(aside)) * aside : basis_at(axis).east;
    extremes.push_back(to_lon_lat(direction(left).x * target + direction(left).y * way));
  }
  return extremes;
}

}  // namespace nvdd
