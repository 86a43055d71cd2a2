// Polygons of the plane without holes, and the convex operations on them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

#include "core/base/random.hpp"
#include "core/geometry/point.hpp"

namespace nvdd {

// Points that need not be connected, or in any order.
using Points = std::vector<Point>;
// The vertices of an open line, in order. A single vertex is a point.
using Path = std::vector<Point>;
// The vertices of a closed outline, in order. The first is not repeated at the end. A ring runs
// counter-clockwise unless it came from input. No vertices means the empty polygon.
using Ring = std::vector<Point>;

inline std::size_t next_index(std::size_t i, std::size_t size) { return i + 1 == size ? 0 : i + 1; }
inline std::size_t previous_index(std::size_t i, std::size_t size) {
  return (i == 0 ? size : i) - 1;
}

// The points p with dot(normal, p) <= offset. `normal` has length 1.
struct HalfPlane {
  Point normal;
  double offset;

  // How far outside `p` is; negative inside.
  double excess(Point p) const { return dot(normal, p) - offset; }
};

struct Box {
  Point low;
  Point high;
};

// Whether the boxes share a point, if only at an edge.
inline bool meet(const Box& a, const Box& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

// Negative for a clockwise ring.
double signed_area(const Ring& ring);
Point vertex_mean(const Ring& ring);
// The centre of area; the vertex mean if there is no area.
Point centroid(const Ring& ring);
// The distance from `from` to the farthest vertex.
double reach(const Ring& ring, Point from = {0, 0});
// How far the points reach in the direction of a unit vector.
inline double extent_along(const Points& points, Point ray) {
  double extent = -std::numeric_limits<double>::infinity();
  for (const Point point : points) extent = std::max(extent, dot(ray, point));
  return extent;
}

Box bounding_box(const Ring& ring);
Ring corners_of(const Box& box);
// Whether the vertices are the four corners of their box.
bool is_upright_rectangle(const Ring& ring);

void make_counter_clockwise(Ring& ring);
// The index of the least (x, y), which depends on the shape alone. The ring must not be empty.
std::size_t least_vertex(const Ring& ring);

// The inner side of each edge of a convex ring; edge i runs from vertex i to the next.
std::vector<HalfPlane> edge_bounds(const Ring& convex);
bool within(const std::vector<HalfPlane>& bounds, Point p);
// The part of a convex ring within all bounds. A cut no deeper than `slack` is left out.
Ring clipped(Ring convex, const std::vector<HalfPlane>& bounds, double slack = 0);

// Draws points uniformly from a convex ring that has area.
class RingSampler {
 public:
  explicit RingSampler(Ring convex);
  Point draw(Random& random) const;

 private:
  Ring ring_;
  std::vector<double> fan_areas_;  // running sum over the triangles at vertex 0
};

}  // namespace nvdd
