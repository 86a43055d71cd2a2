#include "pg/search/trim.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "core/earth/box.hpp"
#include "core/search/rim_walk.hpp"
#include "pg/postgis/geodesics.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/postgis/stored_layout.hpp"

namespace nvdd::pg {
namespace {

constexpr Circle kNowhere{{NAN, NAN}, 0};
constexpr Circle kAnywhere{{0, 0}, std::numeric_limits<double>::infinity()};

// A circle of the stored system that holds the shape with these vertices.
std::optional<Circle> circle_over(const Surface& surface, const Points& vertices) {
  const auto is_finite = [](Point vertex) { return std::isfinite(vertex.x + vertex.y); };
  if (!std::all_of(vertices.begin(), vertices.end(), is_finite)) return std::nullopt;
  if (surface.kind == Surface::kSphere) return enclosing_circle(surface, vertices);
  const Box box = bounding_box(vertices);
  if (surface.on_earth() && !holds({{-360, -90}, {360, 90}}, box)) return std::nullopt;
  const Box on_map = normalized(surface, box);
  return Circle{middle_of(surface, on_map), radius_of(surface, on_map)};
}

// A circle of the search system that holds a circle of the stored one.
std::optional<Circle> converted_circle(const System& from, const System& to, const Circle& circle) {
  if (from.srid == to.srid) return circle;
  // Within 20 km a projection is all but linear, so the corners of a box show where it goes.
  if (circle.radius > 2e4) return std::nullopt;
  const Box box = grown(from.surface, {circle.centre, circle.centre}, circle.radius);
  if (from.surface.on_earth() && box.high.x - box.low.x > 10) return std::nullopt;
  Points corners;
  for (const std::optional<Point>& image : converted_faithfully(from, to, corners_of(box))) {
    if (!image) return std::nullopt;
    corners.push_back(*image);
  }
  return enclosing_circle(to.surface, corners);
}

Circle extent_of(const System& stored, const System& search_system, Datum place) {
  const Shape shape = decoded_in_lines(stored.type, place).shape;
  Points vertices;
  const auto add = [&](const Points& more) {
    vertices.insert(vertices.end(), more.begin(), more.end());
  };
  for (const Path& path : shape.paths) add(path);
  for (const Ring& shell : shape.polygons.shells) add(shell);
  // The hole of an invalid polygon may stick out of its shell.
  for (const Hole& hole : shape.polygons.holes) add(hole.ring);
  if (vertices.empty()) return kNowhere;
  std::optional<Circle> circle = circle_over(stored.surface, vertices);
  if (circle) circle = converted_circle(stored, search_system, *circle);
  if (!circle) return kAnywhere;
  // Edges are followed in short pieces when a distance is measured, and those stray a little.
  return {circle->centre, 1.01 * circle->radius};
}

std::vector<Circle> extents_of(Candidates& candidates, const System& search_system) {
  std::vector<Circle> extents;
  extents.reserve(candidates.locations.size());
  for (const Point location : candidates.locations) extents.push_back({location, 0});
  const auto is_unknown = [](const Circle& extent) { return std::isnan(extent.centre.x); };
  if (std::none_of(extents.begin(), extents.end(), is_unknown)) return extents;
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (!is_unknown(extents[index])) return;
    const std::optional<Datum> place = field_of(row, candidates.place_index);
    // A point with no location is NaN, or lies outside the search system's map.
    if (!place || summary_of(candidates.stored.type, *place).point) return;
    extents[index] = extent_of(candidates.stored, search_system, *place);
  });
  return extents;
}

}  // namespace

std::vector<bool> needed_among(Candidates& candidates, const SearchRequest& request) {
  const Surface& surface = request.system.surface;
  const auto& [r, k] = request.wanted;
  std::vector<Circle> extents = extents_of(candidates, request.system);
  if (r) {
    std::vector<bool> is_within = within_reach(surface, request.zone.box, extents, *r);
    if (!k) return is_within;
    for (std::size_t i = 0; i < extents.size(); ++i) {
      if (!is_within[i]) extents[i] = kNowhere;
    }
  }
  SystemGeodesics geodesics(request.system);
  return among_nearest(surface, request.zone.box, extents, static_cast<std::size_t>(k.value()),
                       geodesics);
}

std::size_t count_surely_needed(Candidates& candidates, const SearchRequest& request) {
  // A place in the zone is the nearest for a user who stands on it.
  const double reach = request.wanted.k ? 0 : request.wanted.r.value();
  const std::vector<bool> is_needed = within_reach(request.system.surface, request.zone.box,
                                                   extents_of(candidates, request.system), reach);
  return static_cast<std::size_t>(std::count(is_needed.begin(), is_needed.end(), true));
}

}  // namespace nvdd::pg
