// Places of any shape, and their outlines in pieces short enough to carry into another system.
//
// Converting a long edge's ends alone would move the rest of it, and no cast keeps the inside of a
// polygon that spans a continent. So a place's inside is tested where it is stored, and only the
// outline near the search is converted.
#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "core/earth/space.hpp"
#include "core/earth/sphere.hpp"

namespace nvdd {

struct Shape {
  std::vector<Path> paths;
  Polygons polygons;
};

// A path of one vertex is a point.
inline bool is_line(const Path& path) { return path.size() > 1; }

// Calls visit(from, to) for each edge. A path's first vertex counts as an edge of no length, so
// that a point has an edge too.
template <typename Visit>
void for_each_edge(const Shape& shape, Visit visit) {
  const auto trace = [&](const Points& vertices, Point from) {
    for (const Point to : vertices) visit(std::exchange(from, to), to);
  };
  for (const Path& path : shape.paths) trace(path, path.front());
  for (const Ring& shell : shape.polygons.shells) trace(shell, shell.back());
  for (const Hole& hole : shape.polygons.holes) trace(hole.ring, hole.ring.back());
}

// Joins the pieces that it is given into as few paths as it can.
class PathBuilder {
 public:
  void add(Point from, Point to) {
    if (paths_.empty() || !(paths_.back().back() == from)) paths_.push_back({from});
    if (!(to == from)) paths_.back().push_back(to);
  }
  std::vector<Path> take() { return std::move(paths_); }

 private:
  std::vector<Path> paths_;
};

// Gives each point in other coordinates, or nothing where it has none there.
using PointMap = std::function<std::vector<std::optional<Point>>(const Points&)>;

// The PointMap from a system to itself.
inline std::vector<std::optional<Point>> unchanged(const Points& points) {
  return {points.begin(), points.end()};
}

// The point halfway along an edge.
Point halfway(const Surface& surface, Point from, Point to);

// A search halves an edge until its pieces are this long, in degrees or in a plane's units. It then
// measures each piece as a straight line of the user's system, or on the Earth as a great circle.
inline constexpr double kDegreesPiece = 0.005;
inline constexpr double kPlanePiece = 500;
// Enough for an edge round the globe. It bounds the work on coordinates that make no sense.
inline constexpr int kMaxEdgeHalvings = 17;
// No projection stretches a piece this far, unless its map is torn there.
inline constexpr double kTear = 1e6;

// The length of an edge, in such pieces.
double pieces_in(const Surface& surface, Point from, Point to);

// Whether the box of an edge meets one of the boxes. No boxes means everywhere.
bool may_meet(const Surface& surface, Point from, Point to, const std::vector<Box>& boxes);

// The point of a great-circle arc that is nearest to `target`. All three have the length 1.
Vector3 nearest_on_arc(Vector3 from, Vector3 to, Vector3 target);

// The shape's paths and rings in pieces of at most about 500 m, without the pieces that meet none
// of the boxes. No boxes means everywhere. The cuts do not depend on the boxes.
std::vector<Path> outline_within(const Surface& surface, const Shape& shape,
                                 const std::vector<Box>& boxes);

// Such paths of `from`, mapped. They stop where the map has no value or tears, and go on beyond.
std::vector<Path> mapped_paths(const Surface& from, const std::vector<Path>& paths,
                               const PointMap& map);

// The point of the paths that is nearest to `target`: on the Earth, on the sphere, as PostGIS finds
// it. Nothing if there are no paths.
std::optional<Point> nearest_point(const Surface& surface, const std::vector<Path>& paths,
                                   Point target);

}  // namespace nvdd
