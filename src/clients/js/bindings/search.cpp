// The calls that a search makes. The comment above each names its inputs; exchange.hpp says how
// those are passed.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "clients/js/bindings/exchange.hpp"
#include "clients/js/bindings/host.hpp"
#include "core/cells/cover.hpp"
#include "core/earth/box.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/region.hpp"
#include "core/search/distance_bounds.hpp"
#include "core/search/widening.hpp"

namespace nvdd::js {
namespace {

// No reply has more places, and a size_t of WebAssembly has 32 bits.
std::size_t count_of(double k) { return static_cast<std::size_t>(std::min(k, 1e9)); }

// Each round is a request, and no server can be asked for a sample.
Widening widening_for(const Polygons& zone, double k, double r) {
  return {{kEarth, bounds_of(kEarth, zone), count_of(k), r, /*has_costly_rounds=*/true}, {}};
}

std::vector<Circle> circles_around(const std::vector<Box>& boxes) {
  std::vector<Circle> circles;
  circles.reserve(boxes.size());
  for (const Box& box : boxes) {
    const Box on_map = normalized(kEarth, box);
    circles.push_back({middle_of(kEarth, on_map), radius_of(kEarth, on_map)});
  }
  return circles;
}

}  // namespace

// A zone. The result is the two corners of a box that holds all within `reach` of it, and then the
// zone's middle.
NVDD_EXPORT("searchArea") double js_search_area(double reach) {
  return guarded([&](Inputs& in) {
    const Box zone = bounds_of(kEarth, in.polygons());
    const Box area = grown(kEarth, zone, with_margin(kEarth, zone, reach));
    return answer_points({area.low, area.high, middle_of(kEarth, zone)});
  });
}

// A place. The result is its nearest point, as nvdd_near finds it for longitude/latitude geometry.
// Returns 0 if no part of the place is in the box.
NVDD_EXPORT("nearest")
double js_nearest(double x, double y, double west, double south, double east, double north) {
  return guarded([&](Inputs& in) {
    const Shape shape = decode_shape(in.bytes()).shape;
    if (Region(kEarth, shape.polygons).covers({x, y})) return answer_points({{x, y}});
    const Box box{{west, south}, {east, north}};
    const std::optional<Point> nearest =
        nearest_point(kEarth.as_sphere(), outline_within(kEarth, shape, {box}), {x, y});
    return nearest ? answer_points({*nearest}) : 0;
  });
}

// A zone.
NVDD_EXPORT("firstReach") double js_first_reach(double k, double r) {
  return guarded([&](Inputs& in) { return widening_for(in.polygons(), k, r).reach(); });
}

// A zone, and a point of each place that was found within `reach`. Returns the same reach if those
// places are enough.
NVDD_EXPORT("nextReach") double js_next_reach(double k, double r, double reach) {
  return guarded([&](Inputs& in) {
    Widening widening = widening_for(in.polygons(), k, r);
    widening.resume_at(reach);
    widening.is_enough({in.list<Point>(), [] { return INFINITY; }});
    return widening.reach();
  });
}

// A zone, the boxes of the kept places, and those of the dropped ones. See most_rivals.
NVDD_EXPORT("rivals") double js_rivals(double k, double r) {
  return guarded([&](Inputs& in) {
    const Box zone = bounds_of(kEarth, in.polygons());
    const std::vector<Circle> kept = circles_around(in.list<Box>());
    const std::vector<Circle> dropped = circles_around(in.list<Box>());
    return static_cast<double>(most_rivals(kEarth, zone, kept, dropped, count_of(k), r));
  });
}

}  // namespace nvdd::js
