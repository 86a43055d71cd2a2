#include "core/cells/tiling.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/random.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

// What `keyed_fractions` is asked for. The bands of the globe are numbered from 0.
constexpr std::int64_t kPlanePart = -1;
constexpr std::int64_t kGlobePart = -2;

constexpr double kMaxSegments = 1024;

double square_side(double iota) { return std::sqrt(kPi) * iota; }

// Appends the parallel from `from` to just short of longitude `to`.
void trace_parallel(Ring& ring, Point from, double to, double allowed_stray) {
  // A chord across an angle w of longitude strays sin(lat) cos(lat) w^2 / 8 radians.
  const Point latitude = direction(from.y);
  const double width = (to - from.x) * kRadiansPerDegree;
  const double stray = std::abs(latitude.x * latitude.y) * width * width / 8;
  const auto segments =
      static_cast<int>(std::clamp(std::ceil(std::sqrt(stray / allowed_stray)), 1.0, kMaxSegments));
  for (int i = 0; i < segments; ++i) {
    const double longitude = from.x + (to - from.x) * i / segments;
    ring.push_back({longitude - 360 * std::rint(longitude / 360), from.y});
  }
}

}  // namespace

PlaneCell::PlaneCell(Point position, double iota, std::string_view key) : side_(square_side(iota)) {
  const auto [turn, shift_x, shift_y] = keyed_fractions(key, iota, kPlanePart);
  axis_ = direction(360 * turn);
  shift_ = {shift_x, shift_y};
  index_ = {std::floor(dot(axis_, position) / side_ - shift_.x),
            std::floor(cross(axis_, position) / side_ - shift_.y)};
}

Point PlaneCell::from_grid(Point grid) const { return turned(side_ * (grid + shift_), axis_); }

Ring PlaneCell::local_square() const {
  const Point half{side_ / 2, side_ / 2};
  return corners_of({-half, half});
}

Point PlaneCell::from_local(Point local) const {
  return from_grid(index_ + Point{0.5, 0.5}) + turned(local, axis_);
}

Ring PlaneCell::corners() const {
  Ring ring = corners_of({index_, index_ + Point{1, 1}});
  for (Point& corner : ring) corner = from_grid(corner);
  return ring;
}

Box globe_cell(const Surface& surface, Point position, double iota, std::string_view key) {
  const double radius = iota / surface.metres_per_degree();
  const double height = square_side(radius);
  const double first = -90 + radius + height * keyed_fractions(key, iota, kGlobePart)[0];
  const double bands = std::floor((90 - radius - first) / height);
  const double band = std::floor((position.y - first) / height);
  if (band < 0) return {{-180, -90}, {180, first}};
  if (band >= bands) return {{-180, first + bands * height}, {180, 90}};

  const double south = first + band * height;
  const double north = first + (band + 1) * height;
  const double band_area = 4 * kPi * direction((south + north) / 2).x * direction(height / 2).y;
  const double side = height * kRadiansPerDegree;
  const double cells = std::floor(band_area / (side * side));
  const double width = 360 / cells;
  const double shift = keyed_fractions(key, iota, static_cast<std::int64_t>(band))[0];
  // The cell across the antimeridian is the last of its band, from either side.
  double column = std::floor((position.x + 180) / width - shift);
  if (column < 0) column = cells - 1;
  column = std::min(column, cells - 1);
  return {{(column + shift) * width - 180, south}, {(column + 1 + shift) * width - 180, north}};
}

Ring spherical_outline(const Surface& surface, const Box& cell, double iota, double share) {
  const double allowed_stray = share * iota / surface.least_radius;
  const bool south_cap = cell.low.y == -90;
  const bool north_cap = cell.high.y == 90;
  const auto add_corner = [](Ring& ring, Point corner) {
    ring.push_back({corner.x > 180 ? corner.x - 360 : corner.x, corner.y});
  };
  Ring ring;
  if (!south_cap) trace_parallel(ring, cell.low, cell.high.x, allowed_stray);
  if (!south_cap && !north_cap) add_corner(ring, {cell.high.x, cell.low.y});
  if (!north_cap) trace_parallel(ring, cell.high, cell.low.x, allowed_stray);
  if (!south_cap && !north_cap) add_corner(ring, {cell.low.x, cell.high.y});
  return ring;
}

}  // namespace nvdd
