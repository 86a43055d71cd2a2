#include "core/endpoint/needed_part.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "core/cells/cover.hpp"
#include "core/earth/box.hpp"
#include "core/earth/clip.hpp"
#include "core/earth/region.hpp"
#include "core/search/near_outline.hpp"

namespace nvdd {
namespace {

constexpr Surface kDegrees = Surface::wgs84(Surface::kDegrees);

// The sides that a cut adds are over a metre beyond the reach, so no user takes one for the place.
Shape part_within(const Shape& shape, const Box& zone, double reach) {
  const Box window = grown(kDegrees, zone, with_margin(kDegrees, zone, reach) + 1);
  Shape part;
  for (const Box& copy : copies_of(kDegrees, window)) {
    const Shape more = clipped_to(shape, copy);
    part.paths.insert(part.paths.end(), more.paths.begin(), more.paths.end());
    append(part.polygons, more.polygons);
  }
  return part;
}

bool has_edge_in(const Shape& shape, const Box& zone) {
  Shape outline;
  PathBuilder paths;
  for_each_edge(shape, [&](Point from, Point to) { paths.add(from, to); });
  outline.paths = paths.take();
  return !part_within(outline, zone, 0).paths.empty();
}

}  // namespace

Shape needed_part(const Shape& shape, const Audience& audience) {
  const Box& zone = audience.zone;
  const double z = radius_of(kDegrees, zone);
  if (has_edge_in(shape, zone)) {
    // No user is farther from the shape than from the other end of the zone, and a little.
    return part_within(shape, zone, std::min(audience.r, 2.01 * z + 2));
  }
  if (Region(kDegrees, shape.polygons).covers(middle_of(kDegrees, zone))) {
    return part_within(shape, zone, 0);
  }
  // The pieces are those into which a device would cut the edges, so it measures just the same.
  NearerTest test(kDegrees.as_sphere(), zone);
  PathBuilder paths;
  for (const Segment& piece :
       near_pieces(test, {kDegrees, shape, {}, unchanged, /*is_native=*/false}, /*tolerance=*/0)) {
    paths.add(piece.from, piece.to);
  }
  return {paths.take(), {}};
}

}  // namespace nvdd
