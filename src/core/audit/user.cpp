#include "core/audit/user.hpp"

#include <utility>

#include "core/cells/any_model.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/earth/region.hpp"
#include "core/geometry/zone.hpp"

namespace nvdd {

std::vector<HalfPlane> zone_bounds(const Ring& space, double clearance) {
  std::vector<HalfPlane> bounds = strip_bounds(space);
  const std::vector<HalfPlane> insets = inset_bounds(space, {}, clearance, 0);
  bounds.insert(bounds.end(), insets.begin(), insets.end());
  return bounds;
}

SimulatedUser::SimulatedUser(const Request& request, Random& random)
    : request_(request), random_(random) {
  // Public cells do not move, so homes must be spread over whole ones.
  const double range = is_public_cell(request.model)
                           ? public_cell({}, {0, 0}, request.scale_length()).high.x
                           : request.scale_length();
  home_ = {random.between(-range, range), random.between(-range, range)};
}

Ring SimulatedUser::ask(Point position) {
  if (request_.model != Model::kCellWithPrevious) return space_for({}, position, request_, random_);
  if (!(last_zone_ && Region({}, *last_zone_).covers(position))) {
    const double iota = request_.scale_length();
    last_zone_ = box_zone({}, public_cell({}, position, iota), kSlackShare * iota);
  }
  return cover({}, *last_zone_, request_.r).shells[0];
}

Sighting SimulatedUser::sighting(Point position) {
  Ring space = ask(position);
  const double iota = request_.scale_length();
  Ring claimed;
  if (is_public_cell(request_.model)) {  // slack is no secret, so it claims nothing
    claimed = corners_of(public_cell({}, position, iota));
  } else {
    claimed = zone_given(space, request_.sizes_zone() ? request_.r : 0);
  }
  return {std::move(space), std::move(claimed), position};
}

}  // namespace nvdd
