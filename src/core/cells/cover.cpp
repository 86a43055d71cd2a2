#include "core/cells/cover.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/error.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/zone.hpp"

namespace nvdd {
namespace {

// How far `zone_given` moves each side of a rectangle in, from its half-sides.
Point insets_of(Point half, double r, double curvature) {
  const auto insets = [&](double distance, double reach) {
    return Point{edge_inset(distance, half.x, reach, curvature),
                 edge_inset(distance, half.y, reach, curvature)};
  };
  if (!is_far(r, curvature)) return insets(r, length(half));
  const double sine = sine_length(r, curvature);
  const Point outer = half - insets(sine, 0);
  return insets(sine, length({std::max(0.0, outer.x), std::max(0.0, outer.y)}));
}

// A rectangle about the centre of a frame has that frame as its own, so an observer reads it there.
Ring spherical_cover(const Surface& surface, const Polygons& zone, const Box& box, double r) {
  constexpr double kTangentOf79Degrees = 5.14;
  const Frame frame = Frame::around(surface, middle_of(surface, box));
  Point extent{0, 0};
  for (const Ring& shell : zone.shells) {
    for (const Point vertex : shell) {
      const Point flat = frame.project(vertex);
      extent = {std::max(extent.x, std::abs(flat.x)), std::max(extent.y, std::abs(flat.y))};
    }
  }
  const double margin = with_margin(surface, box, r) - r;
  Point half = extent;
  while (r * surface.curvature() < 1.5 &&
         length(half) * surface.curvature() < kTangentOf79Degrees) {
    const Point next = extent + Point{margin, margin} + insets_of(half, r, surface.curvature());
    if (length(next - half) < margin / 2) return frame.unproject(corners_of({-half, half}));
    half = next;
  }
  throw Error(kLimitExceeded, "the cover would be too large for geography",
              "It must fit well inside a hemisphere. Longitude/latitude geometry has no limit.");
}

}  // namespace

double with_margin(const Surface& surface, const Box& box, double r) {
  const Point size = box.high - box.low;
  if (surface.on_earth()) {
    return r + surface.margin() * (r + size.y * surface.metres_per_degree()) + 1e-6;
  }
  const double magnitude = std::max({-box.low.x, -box.low.y, box.high.x, box.high.y});
  return r + surface.margin() * (r + std::max(size.x, size.y)) + 0x1p-46 * magnitude;
}

Polygons cover(const Surface& surface, const Polygons& zone, double r) {
  surface.check_length("r", r);
  if (zone.shells.empty()) return {};
  const Box box = bounds_of(surface, zone);
  if (surface.kind == Surface::kSphere) return {{spherical_cover(surface, zone, box, r)}};
  return box_zone(surface, grown(surface, box, with_margin(surface, box, r)));
}

Box search_box(const Surface& surface, const Polygons& zone) {
  const Box box = bounds_of(surface, zone);
  const bool is_cap = goes_round(box) && poleward_edge(box) >= 90;
  const bool has_outline = box.high.y - box.low.y < 45 && (is_cap || box.high.x - box.low.x < 180);
  if (surface.kind != Surface::kDegrees || !has_outline) return box;
  const Surface sphere = surface.as_sphere();
  return bounds_of(sphere, box_zone(sphere, box));
}

}  // namespace nvdd
