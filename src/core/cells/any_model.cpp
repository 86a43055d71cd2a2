#include "core/cells/any_model.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/invariant.hpp"
#include "core/cells/public.hpp"
#include "core/cells/shared_space.hpp"
#include "core/earth/frame.hpp"
#include "core/earth/region.hpp"

namespace nvdd {

Ring space_for(const Surface& surface, Point user, const Request& request, Random& random) {
  if (request.model != Model::kCell) return conceal(surface, user, request, random);
  if (request.is_seeded) {
    throw Error(kInvalidParameter,
                "the model \"cell\" draws nothing at random, so it takes no seed",
                "Leave seed out, or name a random model: model => 'uniform'.");
  }
  request.check(surface);
  const double iota = request.scale_length();
  const Box cell = public_cell(surface, user, iota);
  // Judged at the cell's corners, so that everyone in the cell gets the same error.
  for (const Point corner : {cell.low, cell.high}) {
    surface.check_precision(corner, iota, request.r + iota);
  }
  Ring space = shared_space(surface, cell, static_cast<std::size_t>(request.n), request.r);
  NVDD_INVARIANT(Region(surface, {{anonymity_zone(surface, space, 0)}}).covers(user),
                 "the user is in every strip of a shared space");
  return space;
}

Construction construction_for(const Surface& surface, Point user, const Request& request,
                              Random& random) {
  if (request.model != Model::kCell) return construct(surface, user, request, random);
  Ring space = space_for(surface, user, request, random);
  const Frame frame = Frame::of(surface, space);
  Layout layout{frame.project(space), frame.project(user), 0};
  // As in the paper, the Voronoi polygon has its farthest edge at 1/2.
  for (const HalfPlane& edge : edge_bounds(layout.shape)) {
    layout.lambda = std::max(layout.lambda, -2 * edge.excess(layout.seed));
  }
  Ring cell = box_zone(surface, public_cell(surface, user, request.scale_length())).shells[0];
  return layers_of(surface, user, layout, std::move(space), std::move(cell));
}

Polygons observed_zone(const Surface& surface, const Polygons& space, double r) {
  surface.check_length("r", r);
  if (space.shells.empty()) return {};
  if (const std::optional<Box> cell = cell_of_shared_space(surface, space)) {
    return box_zone(surface, *cell);
  }
  return {shells_of(surface, anonymity_zone(surface, single_ring(surface, space), r))};
}

}  // namespace nvdd
