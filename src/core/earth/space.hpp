// Polygons as they enter and leave the core: in a surface's own coordinates.
#pragma once

#include <cstddef>
#include <vector>

#include "core/earth/surface.hpp"
#include "core/geometry/ring.hpp"

namespace nvdd {

// The zone's cost grows with the square of it.
inline constexpr std::size_t kMaxVertices = 10000;

struct Hole {
  std::size_t shell;  // the index of the one that it is in
  Ring ring;
};

// A polygon or multipolygon. No shells means that it is empty.
struct Polygons {
  std::vector<Ring> shells;
  std::vector<Hole> holes = {};
};

// Calls `change` on each ring: the shells, and then the holes.
template <typename Change>
Polygons with_rings(Polygons polygons, Change change) {
  for (Ring& shell : polygons.shells) change(shell);
  for (Hole& hole : polygons.holes) change(hole.ring);
  return polygons;
}

inline Polygons shifted(const Polygons& polygons, Point by) {
  return with_rings(polygons, [by](Ring& ring) {
    for (Point& vertex : ring) vertex = vertex + by;
  });
}

// Each shell with its holes.
std::vector<Polygons> parts_of(const Polygons& polygons);
void append(Polygons& polygons, const Polygons& more);

// In degrees, with longitudes that run on past the antimeridian instead of jumping there. A ring
// that goes round a pole is closed over it, and each hole is within a half turn of its shell.
Polygons unwrapped(const Polygons& polygons);

// Throws unless every vertex is usable on the surface. The functions below count on that.
void check_coordinates(const Surface& surface, const Polygons& polygons);

// The one ring of a polygon, joined if it was cut at the antimeridian. Throws on holes, other
// parts, an empty polygon, or more than kMaxVertices.
Ring single_ring(const Surface& surface, const Polygons& polygons);

// The corners of a convex ring of either winding, counter-clockwise, without repeated and
// collinear vertices. Throws if it is not convex.
Ring convex_corners(const Surface& surface, const Ring& ring);

// The part of a convex polygon's anonymity zone that is at least `r` from every edge; with r = 0,
// the paper's zone. Empty if there is none. A band round the globe has only its parallels as edges.
Ring anonymity_zone(const Surface& surface, const Ring& polygon, double r);

// A convex ring as the shells of a result: cut at the antimeridian where the surface needs it.
std::vector<Ring> shells_of(const Surface& surface, Ring convex);

}  // namespace nvdd
