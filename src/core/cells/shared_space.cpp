#include "core/cells/shared_space.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/error.hpp"
#include "core/cells/public.hpp"
#include "core/cells/tiling.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/zone.hpp"
#include "core/models/sectors.hpp"

namespace nvdd {
namespace {

// The spaces of n sides around one cell, in a flat frame whose origin is the cell's middle.
class SpacesOfCell {
 public:
  SpacesOfCell(const Surface& surface, const Box& cell, std::size_t n)
      : surface_(surface), middle_(middle_of(surface, cell)), sectors_(Sectors::equal(n, {0, -1})) {
    const double height = (cell.high.y - cell.low.y) * surface.metres_per_degree();
    // The frame is true to scale where the cell is narrowest. The space's own frame is narrower
    // yet, so what holds the cell here holds it there.
    const Ring flat = Frame::around(surface, middle_, poleward_edge(cell))
                          .project(surface.kind == Surface::kSphere
                                       ? spherical_outline(surface, cell, height, surface.margin())
                                       : corners_of(cell));
    reach_ = reach(flat);
    // The outline that nvdd_cell gives as geography is within a quarter of this of the true cell.
    margin_ = 8 * surface.margin() * reach_;
    // An observer draws the strips in a frame about the space's own centre. On the sphere that
    // turns them a little, and more so the farther away the edges are.
    const double angle = reach_ / direction(180 / static_cast<double>(n)).y * surface.curvature();
    const double strip_margin = margin_ + reach_ * angle * angle / 4;
    for (std::size_t i = 0; i < n; ++i) {
      const Point ray = sectors_.rays[i];
      const Point along = turned_left(ray);
      least_[i] = extent_along(flat, ray) + margin_ * (1 + (1 + ray.y) * (1 + ray.y) / 4);
      half_strips_[i] =
          std::max(extent_along(flat, along), extent_along(flat, -along)) + strip_margin;
    }
  }

  Ring for_radius(double r) const {
    const double offset = edge_inset(r, reach_ + 2 * r, reach_, surface_.curvature());
    return placed(surface_, with_offset(offset), {0, 0}, middle_);
  }

  // Whether these corners are those of the space for some radius.
  bool includes(Ring corners) const {
    const double scale_latitude = poleward_edge(bounding_box(corners));
    if (surface_.kind == Surface::kDegrees) corners = unwrapped_near(std::move(corners), middle_.x);
    const Ring flat = Frame::around(surface_, middle_, scale_latitude).project(std::move(corners));
    double offset = std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < sectors_.n; ++i) {
      offset = std::min(offset, extent_along(flat, sectors_.rays[i]) - least_[i]);
    }
    const Ring expected = with_offset(std::max(0.0, offset));
    return std::all_of(expected.begin(), expected.end(), [&](Point vertex) {
      const auto is_it = [&](Point corner) { return length(corner - vertex) <= margin_ / 8; };
      return std::any_of(flat.begin(), flat.end(), is_it);
    });
  }

 private:
  // The smallest polygon whose edges are `offset` beyond the least, and whose strips hold the cell.
  Ring with_offset(double offset) const {
    const std::size_t n = sectors_.n;
    PerRay edges = least_;
    for (std::size_t i = 0; i < n; ++i) edges[i] += offset;
    // The strips of a triangle or a rectangle hold all of it.
    if (n <= 4) return sectors_.polygon(edges);

    // An edge's strip ends where its neighbours cross it, so each edge pushes both of them out.
    const auto [cosine, sine] = sectors_.angles[0];
    for (std::size_t i = 0; i < n; ++i) {
      // Two neighbours push each other in turn. This is where that comes to rest.
      const double widest =
          std::max(half_strips_[previous_index(i, n)], half_strips_[next_index(i, n)]);
      edges[i] = std::max(edges[i], (widest + cosine * half_strips_[i]) / sine);
    }
    for (const auto neighbour_of : {next_index, previous_index}) {
      for (std::size_t step = 0, i = 0; step < 2 * n; ++step, i = neighbour_of(i, n)) {
        double& neighbour = edges[neighbour_of(i, n)];
        neighbour = std::max(neighbour, cosine * edges[i] + sine * half_strips_[i]);
      }
    }
    return sectors_.polygon(edges);
  }

  Surface surface_;
  Point middle_;
  Sectors sectors_;
  double reach_;
  double margin_;
  PerRay least_;        // how far out each edge is for r = 0, before any strip is widened
  PerRay half_strips_;  // how far each edge must run to either side of its ray
};

// This rules out nearly every other polygon, and costs next to nothing.
bool has_level_edge(const Ring& ring) {
  const Box box = bounding_box(ring);
  const double tolerance = 1e-6 * (box.high.y - box.low.y) + 1e-9;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    if (std::abs(ring[i].y - ring[next_index(i, ring.size())].y) <= tolerance) return true;
  }
  return false;
}

// Tries the cell of each size that lies at the centre of the corners.
std::optional<Box> cell_inside(const Surface& surface, const Ring& corners) {
  Point centre = surface.kind == Surface::kSphere ? spherical_mean(corners) : vertex_mean(corners);
  if (surface.on_earth()) centre.x = longitude_near(centre.x, 0);
  const double size = reach(Frame::of(surface, corners).project(corners));
  const double least_iota = surface.least_length(centre, size) / 2;
  const double largest_iota = surface.on_earth() ? std::min(size, surface.least_radius / 31) : size;
  for (int level = level_of(surface, largest_iota); level >= level_of(surface, least_iota);
       --level) {
    const Box central = cell_at_level(surface, centre, level);
    const double height = central.high.y - central.low.y;
    // A space is symmetrical from west to east. A triangle's centre may lie north of its cell.
    for (const double y : {centre.y, central.low.y - height / 8}) {
      const Box cell = y == centre.y ? central : cell_at_level(surface, {centre.x, y}, level);
      const double aside = std::abs(centre.x - (cell.low.x + cell.high.x) / 2);
      if ((aside < (cell.high.x - cell.low.x) / 16 ||
           (surface.kind == Surface::kSphere && goes_round(cell))) &&
          SpacesOfCell(surface, cell, corners.size()).includes(corners)) {
        return cell;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

Ring shared_space(const Surface& surface, const Box& cell, std::size_t n, double r) {
  return SpacesOfCell(surface, cell, n).for_radius(r);
}

std::optional<Box> cell_of_shared_space(const Surface& surface, const Polygons& space) {
  if (std::none_of(space.shells.begin(), space.shells.end(), has_level_edge)) return std::nullopt;
  // GeoJSON and EWKT do not say whether edges are great circles.
  for (const Surface::Kind kind : {Surface::kPlane, Surface::kDegrees, Surface::kSphere}) {
    if ((kind != Surface::kPlane) != surface.on_earth()) continue;
    const Surface made_on{kind, surface.least_radius, surface.greatest_radius};
    try {
      const Ring corners = convex_corners(made_on, single_ring(made_on, space));
      if (corners.size() > kMaxSides) continue;
      if (const std::optional<Box> cell = cell_inside(made_on, corners)) return cell;
    } catch (const Error&) {
      // With this kind of edge, the polygons are no concealing space at all.
    }
  }
  return std::nullopt;
}

}  // namespace nvdd
