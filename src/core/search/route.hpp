// Finds where a route comes nearest to a place. On the Earth, its edges are great circles.
//
//   const Route route(surface, paths);
//   const std::optional<Approach> approach = route.approach(outline, r);
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "core/earth/box.hpp"
#include "core/geometry/box_tree.hpp"
#include "core/search/near_outline.hpp"

namespace nvdd {

struct Approach {
  std::size_t vertex;  // the one before `on_route`, counted through all the paths
  Point on_route;
  Point on_place;  // the very same point, if the two meet
};

class Route {
 public:
  // core/cells/route_zones.hpp must have accepted the paths.
  Route(const Surface& surface, const std::vector<Path>& paths);

  // Of equally near points of the route, these give the first. They may give nothing for a place
  // that is beyond r. The inside of a polygon does not count.
  std::optional<Approach> approach(Point place, double r) const;
  std::optional<Approach> approach(const Shape& outline, double r) const;

 private:
  struct Edge {
    Arc arc;
    Box3 box;
    std::size_t vertex;
  };
  struct Nearest;

  // A node of the tree holds a run of edges. The children of node i are 2i and 2i + 1.
  Box3 build(std::size_t node, std::size_t begin, std::size_t end);
  void search(std::size_t node, std::size_t begin, std::size_t end, const Arc& arc, const Box3& box,
              double gap, Nearest& nearest) const;
  void compare(const Edge& edge, const Arc& arc, Nearest& nearest) const;
  Box3 box_of(const Arc& arc) const;
  Nearest none_within(double r) const;
  std::optional<Approach> result_of(const Nearest& nearest, Point on_place) const;

  Surface surface_;
  std::vector<Edge> edges_;
  std::vector<Box3> boxes_;
  double rounding_ = 0;
};

// A path that meets a polygon but not its outline starts inside it. This finds such paths.
class PathStarts {
 public:
  // `to_stored` converts the route's points to the system of the polygons.
  PathStarts(const std::vector<Path>& paths, const Surface& stored, const PointMap& to_stored);

  // Returns the first start that is covered, unless `of_outline` meets the route sooner.
  std::optional<Approach> first_inside(const Polygons& polygons,
                                       const std::function<bool(Point)>& covers,
                                       std::optional<Approach> of_outline) const;

 private:
  Surface stored_;
  std::vector<Approach> starts_;
  Points as_stored_;
  BoxTree tree_;
};

}  // namespace nvdd
