#include "core/models/conceal.hpp"

#include <utility>

#include "core/base/invariant.hpp"
#include "core/earth/frame.hpp"
#include "core/earth/region.hpp"
#include "core/earth/space.hpp"
#include "core/models/duality.hpp"
#include "core/models/published.hpp"
#include "core/models/uniform.hpp"

namespace nvdd {
namespace {

Layout draw(const Surface& surface, Point user, const Request& request, Random& random) {
  require_drawable(request.model);
  check_request(surface, user, request);
  return request.model == Model::kUniform ? draw_uniform(surface, request, random)
                                          : draw_published(surface, request, random);
}

Ring place(const Surface& surface, Layout layout, Point user, double least_length) {
  Ring space = placed(surface, std::move(layout.shape), layout.seed, user);
  surface.snap(space, least_length);
  return space;
}

}  // namespace

void check_request(const Surface& surface, Point user, const Request& request) {
  request.check(surface);
  surface.check_position(user);
  surface.check_precision(user, request.scale_length(), request.r + request.scale_length());
}

Ring conceal(const Surface& surface, Point user, const Request& request, Random& random) {
  Ring space = place(surface, draw(surface, user, request, random), user, request.scale_length());
  NVDD_INVARIANT(Region(surface, {{anonymity_zone(surface, space, request.r)}}).covers(user),
                 "the user is in the anonymity zone, and at least r from every edge of the space");
  return space;
}

Construction construct(const Surface& surface, Point user, const Request& request, Random& random) {
  const Layout layout = draw(surface, user, request, random);
  const Ring space = place(surface, layout, user, request.scale_length());
  return layers_of(surface, user, layout, space, anonymity_zone(surface, space, 0));
}

Construction layers_of(const Surface& surface, Point user, const Layout& layout, Ring space,
                       Ring zone) {
  Ring voronoi = layout.shape;
  for (Point& vertex : voronoi) vertex = (1 / layout.lambda) * (vertex - layout.seed);
  return {from_seed_frame(surface, user, mirror_images(voronoi, surface)),
          from_seed_frame(surface, user, voronoi), std::move(space), std::move(zone),
          layout.lambda};
}

}  // namespace nvdd
