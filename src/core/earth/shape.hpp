// Places of any shape, and their outlines in pieces short enough to carry into another system.
//
// Converting a long edge's ends alone would move the rest of it, and no cast keeps the inside of a
// polygon that spans a continent. So a place's inside is tested where it is stored, and only the
// outline near the search is converted.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/earth/space.hpp"

namespace nvdd {

struct Shape {
  std::vector<Path> paths;
  Polygons polygons;
};

// Gives each point in other coordinates, or nothing where it has none there.
using PointMap = std::function<std::vector<std::optional<Point>>(const Points&)>;

// The point halfway along an edge.
Point halfway(const Surface& surface, Point from, Point to);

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
