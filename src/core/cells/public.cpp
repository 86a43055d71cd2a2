#include "core/cells/public.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/invariant.hpp"
#include "core/cells/tiling.hpp"
#include "core/earth/box.hpp"
#include "core/earth/frame.hpp"
#include "core/models/conceal.hpp"

namespace nvdd {
namespace {

// A polar cap is halved only if the ring that this leaves can be cut into eight cells.
constexpr int kHalvingsOfARing = 3;

// The least m with 2^m >= value.
int ceiling_log2(double value) {
  int exponent = 0;
  return std::frexp(value, &exponent) == 0.5 ? exponent - 1 : exponent;
}

double floored(double value, double step) {
  const double multiple = std::floor(value / step) * step;
  // Dividing a tiny negative number can round to zero. Adding zero drops the sign of -0.
  return (multiple > value ? multiple - step : multiple) + 0.0;
}

// Of area 2^area.
Box plane_cell(Point position, int area) {
  const int height = (area - (area & 1)) / 2;
  const Point size{std::ldexp(1, area - height), std::ldexp(1, height)};
  const Point low{floored(position.x, size.x), floored(position.y, size.y)};
  return {low, low + size};
}

// A parallel is named by its depth, 1 - sin(latitude), which is in proportion to the area of the
// cap above it. All the depths of cuts are exact.
double latitude_at(double depth) { return angle_of({std::sqrt(depth * (2 - depth)), 1 - depth}); }

// The cell of the northern hemisphere after `halvings` more cuts. `is_above` says on which side of
// a parallel the position lies.
template <typename IsAbove>
Box descend(double longitude, int halvings, IsAbove is_above) {
  double height = 1;
  for (; halvings > kHalvingsOfARing && is_above(height / 2); --halvings) height /= 2;
  if (halvings <= kHalvingsOfARing) return {{-180, latitude_at(height)}, {180, 90}};
  height /= 2;
  double top = height;
  double west = -180;
  double width = 360;
  while (--halvings > 0) {
    const double middle = top + height / 2;
    if (width * kRadiansPerDegree * middle * (2 - middle) > height) {
      width /= 2;
      west += longitude >= west + width ? width : 0;
    } else {
      height /= 2;
      top += is_above(middle) ? 0 : height;
    }
  }
  return {{west, latitude_at(top + height)}, {west + width, latitude_at(top)}};
}

Box cell_on_earth(Point position, int halvings) {
  const double latitude = std::abs(position.y);
  const double half_sine = direction((90 - latitude) / 2).y;
  const double depth = 2 * half_sine * half_sine;
  Box cell = descend(position.x, halvings, [depth](double cut) { return depth <= cut; });
  if (latitude < cell.low.y || latitude >= cell.high.y) {  // within rounding of a parallel
    cell = descend(position.x, halvings,
                   [latitude](double cut) { return latitude >= latitude_at(cut); });
  }
  if (position.y >= 0) return cell;
  return {{cell.low.x, -cell.high.y}, {cell.high.x, 0.0 - cell.low.y}};
}

// A band round the globe is not one ring, so it takes in the pole beside it.
Box closed_at_pole(Box box) {
  if (!goes_round(box)) return box;
  if (box.low.y + box.high.y > 0) return {box.low, {180, 90}};
  return {{-180, -90}, box.high};
}

// The margin follows the root of the area, and edges stray by a quarter of it. That keeps the
// outline of a cell inside that of a cell twice as large.
Ring outline_around(const Surface& surface, const Box& box) {
  const double sines =
      2 * direction((box.low.y + box.high.y) / 2).x * direction((box.high.y - box.low.y) / 2).y;
  const double size =
      surface.least_radius * std::sqrt((box.high.x - box.low.x) * kRadiansPerDegree * sines);
  Box wide = closed_at_pole(grown(surface, box, surface.margin() * size));
  if (box.low.x == -180 && wide.high.x > 180) {
    wide = {{-180, wide.low.y}, wide.high - Point{360, 0}};
  }
  if (box.high.x == 180) wide.high.x = 180;
  return spherical_outline(surface, wide, size, surface.margin() / 4);
}

}  // namespace

Box public_cell(const Surface& surface, Point position, double iota) {
  check_request(surface, position, {4, 0, Model::kCell, iota});
  const int level = level_of(surface, iota);
  const Box cell = cell_at_level(surface, position, level);
  NVDD_INVARIANT(overlap(surface, cell, {position, position}), "a cell holds its user");
  NVDD_INVARIANT(is_same(cell, cell_at_level(surface, 0.5 * (cell.low + cell.high), level)),
                 "everyone in a cell gets that same cell");
  return cell;
}

int level_of(const Surface& surface, double iota) {
  if (!surface.on_earth()) return ceiling_log2(kPi * iota * iota);
  const double angle = iota / surface.least_radius;
  return ceiling_log2(angle * angle / 2);
}

Box cell_at_level(const Surface& surface, Point position, int level) {
  return surface.on_earth() ? cell_on_earth(position, -level) : plane_cell(position, level);
}

// Cells lie in rows, each of one height all the way round.
std::optional<std::vector<Box>> cells_over(const Surface& surface, const Box& box, int level,
                                           std::size_t most) {
  std::vector<Box> cells;
  for (double y = box.low.y;;) {
    Box cell{};
    const std::size_t first = cells.size();
    for (const Box& part : split_at_antimeridian(surface, box)) {
      for (double x = part.low.x; x == part.low.x || x < part.high.x; x = cell.high.x) {
        cell = cell_at_level(surface, {x, y}, level);
        // A row may come round to where it began.
        if (cells.size() > first && cells[first].low == cell.low) break;
        if (cells.size() == most) return std::nullopt;
        cells.push_back(cell);
      }
    }
    if (cell.high.y >= box.high.y) return cells;
    y = std::nextafter(cell.high.y, box.high.y);
  }
}

Polygons box_zone(const Surface& surface, const Box& box, double slack) {
  surface.check_size("slack", slack);
  const Box zone = slack > 0 ? grown(surface, box, slack) : box;
  if (surface.kind == Surface::kSphere) return {{outline_around(surface, zone)}};
  Polygons polygons;
  for (const Box& part : split_at_antimeridian(surface, zone)) {
    polygons.shells.push_back(corners_of(part));
  }
  return polygons;
}

}  // namespace nvdd
