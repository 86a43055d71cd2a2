#include "pg/wrapper/zone_of_shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "core/base/defaults.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/cells/route_zones.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/box_tree.hpp"
#include "pg/postgis/ground_size.hpp"

namespace nvdd::pg {
namespace {

// A shape's vertices may fall a little short of its curves, and of its exact size.
constexpr double kAllowance = 1.0001;

ShapeZone on_the_sphere(const Surface& surface, const Points& vertices, double iota) {
  const Point middle = vertices.size() == 1 ? vertices[0] : spherical_mean(vertices);
  const Box cell = search_box(surface, box_zone(surface, public_cell(surface, middle, iota)));
  if (vertices.size() == 1) return {cell, 0};
  const double radius = rounded_up(kAllowance * circle_about(surface, middle, vertices).radius);
  // Beyond a quarter turn, a circle that holds the vertices need not hold the polygon.
  return {radius < surface.least_radius * 1.5 ? grown(surface, cell, radius) : kWholeGlobe, radius};
}

ShapeZone on_a_flat_map(const System& system, const Points& vertices, std::optional<double> iota) {
  const Surface& surface = system.surface;
  const Box bounds = bounding_box(vertices);
  const Point middle = 0.5 * bounds.low + 0.5 * bounds.high;
  Point half = 0.5 * (bounds.high - bounds.low);
  // Geometry in degrees may run on past the antimeridian, and is compared as it stands.
  const Point on_map{
      surface.on_earth() && std::abs(middle.x) > 180 ? longitude_near(middle.x, 0) : middle.x,
      middle.y};
  Box cell = public_cell(surface, on_map, iota ? *iota : default_iota(system, on_map));
  const Point turns{360 * std::rint((middle.x - on_map.x) / 360), 0};
  cell = {cell.low + turns, cell.high + turns};

  // A circle on the ground is wider in degrees the nearer it is to a pole. Its width is measured on
  // the ground, because otherwise it would tell the latitude.
  const auto narrowing_at = [&](double y) {
    return surface.on_earth() ? std::max(direction(y).x, 1e-9) : 1;
  };
  half.x *= narrowing_at(middle.y);
  const double radius = rounded_up(kAllowance * std::max(half.x, half.y));
  const Point growth{radius / narrowing_at(poleward_edge(cell)), radius};
  return {{cell.low - growth, cell.high + growth}, radius};
}

// The middle and the size of a line would tell where its ends are.
ShapeZone along_route(const System& system, const Shape& shape, std::optional<double> iota) {
  if (!shape.polygons.shells.empty()) {
    throw Error(kWrongSetUp, "a provider cannot be searched with lines and polygons at once",
                "Search for each by itself, and join the results with UNION.");
  }
  std::vector<Box> zones =
      route_zones(system.surface, shape.paths, iota ? *iota : default_iota(system, shape.paths));
  Box all = zones[0];
  for (const Box& zone : zones) all = joined(all, zone);
  return {all, INFINITY, std::move(zones)};
}

}  // namespace

System measuring_system(SpatialType type, std::int32_t srid) {
  if (type == SpatialType::kGeography) return System::of(type, srid);
  return {type, srid, Surface::plane(), /*casts_to_geography=*/false};
}

std::optional<ShapeZone> zone_of_shape(const System& system, const Shape& shape,
                                       std::optional<double> iota) {
  if (std::any_of(shape.paths.begin(), shape.paths.end(), is_line)) {
    return along_route(system, shape, iota);
  }
  Points vertices;
  for (const Path& path : shape.paths) vertices.push_back(path[0]);
  for (const Ring& shell : shape.polygons.shells) {
    vertices.insert(vertices.end(), shell.begin(), shell.end());
  }
  if (vertices.empty()) return std::nullopt;
  const Surface& surface = system.surface;
  // A box on a flat map may reach past the poles. Its middle is checked when its cell is found.
  for (const Point vertex : vertices) Surface::plane().check_vertex(vertex);
  if (surface.kind != Surface::kSphere) return on_a_flat_map(system, vertices, iota);
  return on_the_sphere(surface, vertices, iota.value_or(kDefaultIota));
}

double rounded_up(double length) {
  // Each step is over 2% away from the round numbers that people choose. So the few parts in a
  // thousand by which a radius can vary within a cell do not cross one.
  constexpr std::array<double, 11> kSteps{1.07, 1.33, 1.7, 2.2, 2.7, 3.3, 4.3, 5.4, 6.7, 8.6, 10.7};
  if (length <= 0) return 0;
  if (!(length < 1e29)) return INFINITY;
  const double power = std::pow(10, std::floor(std::log10(length)));
  return power * *std::lower_bound(kSteps.begin(), kSteps.end() - 1, length / power);
}

}  // namespace nvdd::pg
