// Any polygon is either refused with an Error, or has a finite zone that lies inside it.
#include <fuzzer/FuzzedDataProvider.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "core/base/error.hpp"
#include "core/earth/frame.hpp"
#include "core/earth/space.hpp"
#include "core/geometry/trig.hpp"
#include "core/models/duality.hpp"

namespace {

using nvdd::Point;
using nvdd::Ring;
using nvdd::Surface;

// Raw numbers are hardly ever convex, so most rings are walks along an ellipse or over a coarse
// grid, where vertices repeat and line up.
Ring any_ring(FuzzedDataProvider& input) {
  const int style = input.ConsumeIntegralInRange(0, 2);
  const Point centre{1.5 * input.ConsumeIntegralInRange(-120, 120),
                     1.0 * input.ConsumeIntegralInRange(-90, 90)};
  const double width = std::ldexp(1, input.ConsumeIntegralInRange(-40, 8));
  const double height = std::ldexp(width, input.ConsumeIntegralInRange(-12, 0));
  Ring ring(input.ConsumeIntegralInRange<std::size_t>(1, 24));
  double angle = 0;
  for (Point& vertex : ring) {
    if (style == 0) {
      vertex = {input.ConsumeFloatingPoint<double>(), input.ConsumeFloatingPoint<double>()};
      continue;
    }
    angle += input.ConsumeIntegralInRange(0, 120);
    const Point offset = style == 1 ? nvdd::direction(angle)
                                    : Point{1.0 * input.ConsumeIntegralInRange(-3, 3),
                                            1.0 * input.ConsumeIntegralInRange(-3, 3)};
    vertex = centre + Point{width * offset.x, height * offset.y};
  }
  return ring;
}

void check_zone(const Surface& surface, const Ring& ring, double share) {
  const Ring corners = nvdd::convex_corners(surface, ring);
  const nvdd::Frame frame = nvdd::Frame::of(surface, corners);
  const Ring space = frame.project(corners);
  const double size = nvdd::reach(space, space[0]);
  const Ring zone = nvdd::anonymity_zone(surface, ring, share * size);
  for (const Point vertex : frame.project(zone)) {
    for (const nvdd::HalfPlane& edge : nvdd::edge_bounds(space)) {
      if (!(edge.excess(vertex) + share * size <= 4 * surface.tolerance(corners, size))) {
        std::abort();
      }
    }
  }
  nvdd::shells_of(surface, zone);
  if (zone.empty()) return;
  const Point seed = zone[0];
  const Ring sites = nvdd::delaunay_polygon(surface, seed, ring);
  nvdd::voronoi_cell(surface, seed, sites);
  nvdd::dual_seed(surface, sites, ring);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  const Surface surface = input.PickValueInArray(
      {Surface::plane(), Surface::wgs84(Surface::kDegrees), Surface::wgs84(Surface::kSphere)});
  const double share = input.ConsumeIntegralInRange(0, 8) / 32.0;
  nvdd::Polygons polygons{{any_ring(input)}};
  if (input.ConsumeBool()) polygons.shells.push_back(any_ring(input));
  try {
    nvdd::check_coordinates(surface, polygons);
    check_zone(surface, nvdd::single_ring(surface, polygons), share);
  } catch (const nvdd::Error&) {
    return 0;
  }
  return 0;
}
