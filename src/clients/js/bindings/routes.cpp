// The calls of a search along a route. The comment above each names its inputs; exchange.hpp says
// how those are passed.
#include <cmath>
#include <optional>
#include <vector>

#include "clients/js/bindings/exchange.hpp"
#include "clients/js/bindings/host.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/route_zones.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/region.hpp"
#include "core/search/route.hpp"

namespace nvdd::js {
namespace {

constexpr Surface kSphere = Surface::wgs84(Surface::kSphere);

}  // namespace

// A route. The result is the two corners of each zone.
NVDD_EXPORT("routeZones") double js_route_zones(double iota) {
  return guarded([&](Inputs& in) {
    return answer_list(route_zones(kSphere, decode_shape(in.bytes()).shape.paths, iota));
  });
}

// A route, its zones, a list of points, and any number of other places. The result has five numbers
// for each place: the vertex and the two points of its Approach. They are NaN if it has none.
NVDD_EXPORT("approaches") double js_approaches(double r) {
  return guarded([&](Inputs& in) {
    const std::vector<Path> paths = decode_shape(in.bytes()).shape.paths;
    const Route route(kSphere, paths);
    const PathStarts starts(paths, kEarth, unchanged);
    std::vector<Box> boxes = in.list<Box>();
    for (Box& box : boxes) box = grown(kEarth, box, with_margin(kEarth, box, r));
    std::vector<double> result;
    const auto add = [&](const std::optional<Approach>& found) {
      if (!found) return result.resize(result.size() + 5, NAN);
      const auto& [vertex, here, there] = *found;
      result.insert(result.end(), {static_cast<double>(vertex), here.x, here.y, there.x, there.y});
    };
    for (const Point point : in.list<Point>()) add(route.approach(point, r));
    while (in.has_more()) {
      const Shape shape = decode_shape(in.bytes()).shape;
      const auto covers = [&](Point start) { return Region(kEarth, shape.polygons).covers(start); };
      const Shape outline{outline_within(kEarth, shape, boxes), {}};
      add(starts.first_inside(shape.polygons, covers, route.approach(outline, r)));
    }
    return answer_list(result);
  });
}

}  // namespace nvdd::js
