#include "core/search/far_shapes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/search/rim.hpp"
#include "core/search/rim_walk.hpp"

namespace nvdd {
namespace {

// The point of an outline that is nearest to `target`.
Vector3 nearest_on(const Surface& surface, const NearOutline& outline, Vector3 target) {
  Vector3 best = outline.arcs[0].from;
  for (const Arc& arc : outline.arcs) {
    const Vector3 nearest = nearest_on(surface, arc, target);
    if (dot(nearest - best, target) > 0) best = nearest;
  }
  return best;
}

double reach_from(const Surface& surface, Vector3 point, const NearOutline& outline) {
  double reach = 0;
  for (const Arc& arc : outline.arcs) {
    reach =
        std::max({reach, separation(surface, point, arc.from), separation(surface, point, arc.to)});
  }
  return reach * surface.ratio_of_radii();
}

}  // namespace

void thin_far_shapes(const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
                     std::size_t k, Geodesics& geodesics, std::vector<std::size_t>& chosen) {
  if (!surface.on_earth()) return;
  const double z = radius_of(surface, zone);
  const double largest = z / 4;
  const Vector3 middle = to_vector(middle_of(surface, zone));
  std::vector<std::size_t> kept;
  std::vector<std::size_t> small;
  std::vector<Footprint> stand_ins;  // a point and a circle for each of `small`
  for (const std::size_t place : chosen) {
    poll_interrupt();
    const NearOutline* outline = places[place].outline.get();
    if (outline == nullptr || outline->meets_zone) {
      kept.push_back(place);
      continue;
    }
    const Vector3 point = nearest_on(surface, *outline, middle);
    const double distance = separation(surface, middle, point);
    const bool is_far = Chords(surface).uncertainty(distance) > z / 1024;
    const double reach = is_far ? reach_from(surface, point, *outline) : INFINITY;
    if (reach > largest) {
      kept.push_back(place);
      continue;
    }
    // A search measures a rival to another point than its stand-in, which may be a little farther.
    const double degrees = (distance + z) / surface.metres_per_degree();
    const double doubt = 2 * (outline->error + largest * skew_at(std::min(degrees, 180.0)));
    small.push_back(place);
    stand_ins.push_back({{to_lon_lat(point), 0}});
    stand_ins.push_back({{to_lon_lat(point), reach + doubt}});
  }
  if (small.size() <= k) return;
  const std::vector<bool> is_needed = among_nearest(surface, zone, stand_ins, k, geodesics);
  for (std::size_t i = 0; i < small.size(); ++i) {
    if (is_needed[2 * i + 1]) kept.push_back(small[i]);
  }
  chosen = std::move(kept);
}

}  // namespace nvdd
