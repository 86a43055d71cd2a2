#include "core/search/far_shapes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/search/rim.hpp"
#include "core/search/rim_walk.hpp"

namespace nvdd {
namespace {

constexpr double kLargestSmallShape = 250;  // in metres

// A shape's two stand-ins are at one spot, and are measured one after the other.
class RememberingGeodesics final : public Geodesics {
 public:
  explicit RememberingGeodesics(Geodesics& geodesics) : geodesics_(geodesics) {}

  double distance(Point from, Point to) override {
    if (!(from == from_ && to == to_)) last_ = geodesics_.distance(from_ = from, to_ = to);
    return last_;
  }
  Point destination(Point from, double bearing, double distance) override {
    return geodesics_.destination(from, bearing, distance);
  }

 private:
  Geodesics& geodesics_;
  Point from_{};
  Point to_{};
  double last_ = 0;
};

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
                     std::size_t k, Geodesics& geodesics, double grain,
                     std::vector<std::size_t>& chosen, Marks& is_picked) {
  if (!surface.on_earth()) return;
  const double z = radius_of(surface, zone);
  const double largest = std::min(z / 4, kLargestSmallShape);
  const Vector3 middle = to_vector(middle_of(surface, zone));
  std::vector<std::size_t> kept;
  std::vector<std::size_t> small;
  std::vector<Footprint> stand_ins;  // a point and a circle for each of `small`
  double most_doubt = 0;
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
    // For another user, another of the shape's points may be nearer. It gains no more than the
    // direction to the user turns, and than the sphere differs from the spheroid.
    const double degrees = distance / surface.metres_per_degree();
    const double across = surface.least_radius * direction(degrees).y - largest;
    const double turn = across > z ? 2 * z / across : 2;
    const double skew = skew_at(std::min(degrees + 2 * z / surface.metres_per_degree(), 180.0));
    const double doubt = reach * turn + 2 * (outline->error + largest * skew);
    most_doubt = std::max(most_doubt, doubt);
    small.push_back(place);
    stand_ins.push_back({{to_lon_lat(point), 0}});
    stand_ins.push_back({{to_lon_lat(point), doubt}});
  }
  if (small.size() < k) return;
  // A circle stands for unread places. Picking it is always safe, so if no other kind of place
  // could rule it out, this walk may decide.
  const auto is_circle = [&](std::size_t place) { return places[place].circle.radius > 0; };
  std::vector<std::size_t> circles;
  if (std::all_of(kept.begin(), kept.end(), is_circle)) circles.swap(kept);
  for (const std::size_t place : circles) {
    const Circle& circle = places[place].circle;
    stand_ins.push_back({{circle.centre, circle.radius + most_doubt}});
  }
  RememberingGeodesics once(geodesics);
  const std::vector<bool> is_needed = among_nearest(surface, zone, stand_ins, k, once, grain);
  for (std::size_t i = 0; i < small.size(); ++i) {
    if (is_needed[2 * i + 1]) kept.push_back(small[i]);
  }
  for (std::size_t i = 0; i < circles.size(); ++i) {
    if (is_needed[2 * small.size() + i]) is_picked[circles[i]] = 1;
  }
  chosen = std::move(kept);
}

}  // namespace nvdd
