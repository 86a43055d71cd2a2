#include "core/earth/space.hpp"

#include <cmath>
#include <utility>

#include "core/base/error.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/convex.hpp"
#include "core/geometry/zone.hpp"

namespace nvdd {
namespace {

double tolerance_of(const Surface& surface, const Points& coordinates, const Ring& flat) {
  return surface.tolerance(coordinates, reach(flat, vertex_mean(flat)));
}

bool is_band(const Ring& ring) {
  const Box box = bounding_box(ring);
  return box.low.x == -180 && box.high.x == 180 && is_upright_rectangle(ring);
}

Ring zone_of_band(Box band, double degrees) {
  if (band.low.y > -90) band.low.y += degrees;
  if (band.high.y < 90) band.high.y -= degrees;
  return band.low.y < band.high.y ? corners_of(band) : Ring();
}

// Lets longitudes run on past the antimeridian, and closes a ring that goes round a pole over it.
void unwrap(Ring& ring) {
  for (std::size_t i = 1; i < ring.size(); ++i) {
    ring[i].x = longitude_near(ring[i].x, ring[i - 1].x);
  }
  const Point first = ring.front();
  const double turn = 360 * std::rint((ring.back().x - first.x) / 360);
  if (turn == 0) return;
  const double pole = vertex_mean(ring).y > 0 ? 90 : -90;
  ring.insert(ring.end(), {{first.x + turn, first.y}, {first.x + turn, pole}, {first.x, pole}});
}

}  // namespace

Polygons unwrapped(const Polygons& polygons) {
  Polygons flat = with_rings(polygons, unwrap);
  for (Hole& hole : flat.holes) {
    const Box box = bounding_box(flat.shells[hole.shell]);
    const double turns = std::rint((hole.ring[0].x - (box.low.x + box.high.x) / 2) / 360);
    for (Point& vertex : hole.ring) vertex.x -= 360 * turns;
  }
  return flat;
}

std::vector<Polygons> parts_of(const Polygons& polygons) {
  std::vector<Polygons> parts(polygons.shells.size());
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i].shells.push_back(polygons.shells[i]);
  for (const Hole& hole : polygons.holes) parts[hole.shell].holes.push_back({0, hole.ring});
  return parts;
}

void append(Polygons& polygons, const Polygons& more) {
  for (const Hole& hole : more.holes) {
    polygons.holes.push_back({polygons.shells.size() + hole.shell, hole.ring});
  }
  polygons.shells.insert(polygons.shells.end(), more.shells.begin(), more.shells.end());
}

void check_coordinates(const Surface& surface, const Polygons& polygons) {
  for (const Ring& shell : polygons.shells) {
    for (const Point vertex : shell) surface.check_vertex(vertex);
  }
  for (const Hole& hole : polygons.holes) {
    for (const Point vertex : hole.ring) surface.check_vertex(vertex);
  }
}

Ring single_ring(const Surface& surface, const Polygons& polygons) {
  const std::vector<Ring>& shells = polygons.shells;
  if (!polygons.holes.empty()) {
    throw Error(kInvalidParameter, "polygon has holes", "It must be convex, with one ring.");
  }
  if (shells.empty()) throw Error(kInvalidParameter, "polygon is empty");
  if (shells.front().size() > kMaxVertices || shells.back().size() > kMaxVertices) {
    throw Error(kLimitExceeded, "polygon has more than 10000 vertices");
  }
  if (shells.size() == 1) return shells[0];
  if (shells.size() == 2 && surface.kind == Surface::kDegrees) {
    return convex_corners(surface, joined_at_antimeridian(shells[0], shells[1]));
  }
  throw Error(kInvalidParameter, "polygon has several parts");
}

Ring convex_corners(const Surface& surface, const Ring& ring) {
  const Ring flat = Frame::of(surface, ring).project(ring);
  const std::vector<std::size_t> corners = corner_indices(flat, tolerance_of(surface, ring, flat));
  require_convex(picked(flat, corners));
  return picked(ring, corners);
}

Ring anonymity_zone(const Surface& surface, const Ring& polygon, double r) {
  if (surface.kind == Surface::kDegrees && is_band(polygon)) {
    return zone_of_band(bounding_box(polygon), r / surface.metres_per_degree());
  }
  Ring corners = convex_corners(surface, polygon);
  const Frame frame = Frame::of(surface, corners);
  const Ring space = frame.project(corners);
  const Ring zone =
      zone_given(space, r, surface.curvature(), tolerance_of(surface, corners, space));
  if (zone.empty()) return {};
  if (zone == space) return corners;  // to the last bit, which unprojecting would not keep
  // Cuts through one point leave clusters of vertices that rounding could fold into a bow tie.
  const std::vector<std::size_t> kept = corner_indices(zone, tolerance_of(surface, corners, zone));
  if (kept.size() < 3) return {};
  return frame.unproject(picked(zone, kept));
}

std::vector<Ring> shells_of(const Surface& surface, Ring convex) {
  if (convex.empty()) return {};
  if (surface.kind == Surface::kDegrees) return cut_at_antimeridian(std::move(convex));
  return {std::move(convex)};
}

}  // namespace nvdd
