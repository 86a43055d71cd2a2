#include "core/cells/keyed.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/tiling.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/zone.hpp"
#include "core/models/conceal.hpp"
#include "core/models/sectors.hpp"

namespace nvdd {
namespace {

// How closely great circles follow a cell's parallels, as a share of iota. The first is for
// fitting the space, and is well inside the margin; the second is for the cell that users see.
constexpr double kFitShare = 1e-5;
constexpr double kOutlineShare = 1e-7;

// How far the strips must widen to hold `cell` with a margin.
double strip_shortfall(const Sectors& sectors, const PerRay& edges, const Ring& cell,
                       double margin) {
  double shortfall = 0;
  for (std::size_t i = 0; i < sectors.n; ++i) {
    const Point along = turned_left(sectors.rays[i]);
    shortfall =
        std::max({shortfall, extent_along(cell, along) + margin - sectors.run_ahead(edges, i),
                  extent_along(cell, -along) + margin - sectors.run_behind(edges, i)});
  }
  return shortfall;
}

// Moving all edges out by one step widens all strips alike.
Ring widened(const Sectors& sectors, PerRay edges, double shortfall) {
  const double run_per_step = (1 - sectors.angles[0].x) / sectors.angles[0].y;
  for (std::size_t i = 0; i < sectors.n; ++i) edges[i] += shortfall / run_per_step;
  return sectors.polygon(edges);
}

// An n-gon with equal angles whose zone given r holds `cell`, with a margin. Each edge hugs the
// cell, unless the uneven strips of that cost more than a regular polygon does.
Ring circumscribed(const Ring& cell, std::size_t n, double r, double margin) {
  const Sectors sectors = Sectors::equal(n, {1, 0});
  PerRay hugging = sectors.filled(0);
  double farthest = 0;
  for (std::size_t i = 0; i < n; ++i) {
    hugging[i] = extent_along(cell, sectors.rays[i]) + r + margin;
    farthest = std::max(farthest, hugging[i]);
  }
  const double shortfall = strip_shortfall(sectors, hugging, cell, margin);
  if (shortfall == 0) return sectors.polygon(hugging);
  Ring fitted = widened(sectors, hugging, shortfall);
  const PerRay even = sectors.filled(farthest);
  Ring regular = widened(sectors, even, strip_shortfall(sectors, even, cell, margin));
  return signed_area(fitted) < signed_area(regular) ? fitted : regular;
}

// How far `cell` sticks out of the zone given r, as an observer computes it from `space`.
double overhang(const Surface& surface, const Ring& space, const Ring& cell, double r) {
  const Frame frame = Frame::of(surface, space);
  const Ring flat_space = frame.project(space);
  const Ring flat_cell = frame.project(cell);
  double worst = -std::numeric_limits<double>::infinity();
  for (const auto& bounds :
       {strip_bounds(flat_space),
        inset_bounds(flat_space, paper_zone(flat_space), r, surface.curvature())}) {
    for (const HalfPlane& bound : bounds) {
      worst = std::max(worst, extent_along(flat_cell, bound.normal) - bound.offset);
    }
  }
  return worst;
}

Ring outline(const Surface& surface, const Box& cell, double iota, double share) {
  return surface.kind == Surface::kSphere ? spherical_outline(surface, cell, iota, share)
                                          : corners_of(cell);
}

Point middle_of(const Box& cell) {
  if (cell.low.y == -90) return {0, -90};
  if (cell.high.y == 90) return {0, 90};
  return 0.5 * (cell.low + cell.high);
}

// Whether any two gnomonic frames centred within the space draw it alike, to well within the
// margin. They differ by a few times reach^3 / radius^2, and by rounding, which tilts a short edge
// most.
bool frames_agree(const Surface& surface, const Ring& flat_space, double iota) {
  const double size = reach(flat_space);
  const double angle = size * surface.curvature();
  const double difference = 16 * size * angle * angle + 1e-7 * size / iota;
  return surface.kind == Surface::kSphere && difference < surface.margin() * iota;
}

// The space is fitted in the cell's frame and judged in its own, so it grows until both agree.
// In degrees the first fit holds: the space's scale only makes the cell narrower.
Ring space_on_earth(const Surface& surface, const Box& cell, std::size_t n, double r, double iota) {
  constexpr int kMaxSteps = 64;
  const Point middle = middle_of(cell);
  const Ring boundary = outline(surface, cell, iota, kFitShare);
  const Ring flat_boundary = Frame::around(surface, middle, poleward_edge(cell)).project(boundary);
  const double margin = surface.margin() * iota;
  double allowance = 2 * margin;
  for (int step = 0; step < kMaxSteps; ++step) {
    Ring flat_space = circumscribed(flat_boundary, n, r, allowance);
    const bool is_sure = frames_agree(surface, flat_space, iota);
    Ring space = placed(surface, std::move(flat_space), {0, 0}, middle);
    if (is_sure) return space;
    const double shortfall = overhang(surface, space, boundary, r) + margin;
    if (shortfall <= 0) return space;
    allowance += shortfall + margin;
  }
  throw Error(kInternal, "could not fit a space around the cell");
}

}  // namespace

Ring keyed_cell(const Surface& surface, Point position, double iota, std::string_view key) {
  check_request(surface, position, {4, 0, Model::kCell, iota});
  if (!surface.on_earth()) return PlaneCell(position, iota, key).corners();
  return outline(surface, globe_cell(surface, position, iota, key), iota, kOutlineShare);
}

Ring conceal_keyed(const Surface& surface, Point position, int n, double r, double iota,
                   std::string_view key) {
  check_request(surface, position, {n, r, Model::kCell, iota});
  const auto sides = static_cast<std::size_t>(n);
  if (surface.on_earth()) {
    return space_on_earth(surface, globe_cell(surface, position, iota, key), sides, r, iota);
  }
  const PlaneCell cell(position, iota, key);
  Ring space = circumscribed(cell.local_square(), sides, r, surface.margin() * iota);
  for (Point& vertex : space) vertex = cell.from_local(vertex);
  return space;
}

}  // namespace nvdd
