#include "core/search/distant.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/frame.hpp"

namespace nvdd {
namespace {

constexpr std::size_t kSamples = 32;
constexpr double kSampleStep = 360.0 / kSamples;

Vector3 unit(Vector3 vector) { return (1 / norm(vector)) * vector; }

double bearing_of(const Surface& surface, Point from, Point to) {
  if (!surface.on_earth()) return angle_of({to.y - from.y, to.x - from.x});
  const Vector3 local = basis_at(from).to_local(to_vector(to));
  return angle_of({local.y, local.x});
}

// The centre of a circle that touches the outline at its first sample, and holds the other samples.
// `along` is the outline's direction there. Any centre would be safe, but others cost more rows.
Point touching_centre(const Surface& surface, const Points& samples, Vector3 along) {
  const Vector3 contact = vector_of(surface, samples[0]);
  Vector3 inward = unit(cross(along, surface.on_earth() ? contact : Vector3{0, 0, 1}));
  if (dot(inward, vector_of(surface, samples[kSamples / 2]) - contact) < 0) inward = -1 * inward;
  double radius = 0;
  for (const Point sample : samples) {
    const Vector3 offset = vector_of(surface, sample) - contact;
    const double depth = dot(offset, inward);
    if (depth > 0) radius = std::max(radius, dot(offset, offset) / (2 * depth));
  }
  // The extra 2% keeps the rest of the outline clear of the circle.
  return point_of(surface, contact + 1.02 * radius * inward);
}

// A stretch of an outline, and how far its ends are from the centre.
struct Stretch {
  double first_bearing;
  double at_first;
  double at_last;
};

// Returns at least the greatest distance from the centre to the outline.
std::optional<double> radius_about(const Surface& surface, Point centre, const Outline& outline,
                                   const Points& samples, double bearing) {
  // Five rounds bring the doubt at 600 km from 9 km down to 9 m.
  constexpr int kRounds = 5;
  std::vector<double> distances;
  for (const Point sample : samples) distances.push_back(distance_between(surface, centre, sample));
  std::vector<Stretch> arcs;
  // Between two samples, a smooth curve rises by at most an eighth of its second difference. Four
  // times that is allowed for, because the second difference is itself known only at the samples.
  double doubt = 0;
  for (std::size_t i = 0; i < kSamples; ++i) {
    const double next = distances[next_index(i, kSamples)];
    arcs.push_back({bearing + kSampleStep * static_cast<double>(i), distances[i], next});
    doubt = std::max(
        doubt, std::abs(distances[previous_index(i, kSamples)] - 2 * distances[i] + next) / 2);
  }
  double farthest = *std::max_element(distances.begin(), distances.end());
  double step = kSampleStep;
  for (int round = 0; round < kRounds; ++round) {
    const auto is_inside = [&](const Stretch& arc) {
      return std::max(arc.at_first, arc.at_last) + doubt < farthest;
    };
    arcs.erase(std::remove_if(arcs.begin(), arcs.end(), is_inside), arcs.end());
    step /= 2;
    doubt /= 4;
    std::vector<double> bearings(arcs.size());
    for (std::size_t i = 0; i < arcs.size(); ++i) bearings[i] = arcs[i].first_bearing + step;
    const std::optional<Points> middles = outline(bearings);
    if (!middles) return std::nullopt;
    for (std::size_t i = 0; i < bearings.size(); ++i) {
      const double distance = distance_between(surface, centre, (*middles)[i]);
      farthest = std::max(farthest, distance);
      const double at_last = std::exchange(arcs[i].at_last, distance);
      arcs.push_back({bearings[i], distance, at_last});
    }
  }
  return farthest + doubt;
}

}  // namespace

Points nearest_k_of_either(const Surface& surface, Point from, const Points& some,
                           const Points& others, std::size_t k) {
  const Chords chords(surface);
  const Vector3 origin = chords.in_space(from);
  Points best;
  double best_reach = INFINITY;
  for (const Points* places : {&some, &others}) {
    std::vector<std::pair<double, Point>> ranked;
    for (const Point place : *places) {
      if (!std::isnan(place.x)) ranked.emplace_back(norm(chords.in_space(place) - origin), place);
    }
    std::sort(ranked.begin(), ranked.end());
    if (ranked.size() < k || ranked[k - 1].first >= best_reach) continue;
    best_reach = ranked[k - 1].first;
    best.resize(k);
    for (std::size_t i = 0; i < k; ++i) best[i] = ranked[i].second;
  }
  return best;
}

// A user at p needs no place that is farther than the farthest known place, w. Seen from any centre
// c, such a place is within |c p| + |p w|. That sum is convex in p, so it is greatest at a corner.
std::optional<TouchingCircle> circle_of_nearest(const Surface& surface, const Box& zone,
                                                double reach, const Points& known_places,
                                                Geodesics& geodesics) {
  const Point middle = middle_of(surface, zone);
  const double z = radius_of(surface, zone);
  if (surface.on_earth() && z > 10 * surface.metres_per_degree()) return std::nullopt;
  // With the centre at the zone's middle, the circle would reach 2z into the city. Setting it back
  // by 5z leaves about z / 10. Setting it back farther takes in more of what lies behind the zone.
  const Point centre =
      geodesics.destination(middle, bearing_of(surface, middle, known_places[0]) + 180, 5 * z);
  double radius = 0;
  for (Point corner : corners_of(zone)) {
    if (surface.on_earth()) corner.x = longitude_near(corner.x, 0);
    const double to_corner = geodesics.distance(centre, corner);
    for (const Point known_place : known_places) {
      poll_interrupt();
      radius = std::max(radius, to_corner + geodesics.distance(corner, known_place));
    }
  }
  radius += 2 * reach + 1e-9 * radius;
  if (surface.on_earth()) {
    // A parallel curves by at most one over its distance from the pole. So the sum can be a little
    // greater along a side than at its ends.
    const double to_pole = (90 - poleward_edge(zone)) * surface.metres_per_degree();
    radius += 2 * z * z / to_pole + 1e-3;
    if (!(radius < (90 - std::abs(centre.y)) * surface.metres_per_degree())) return std::nullopt;
  }
  return TouchingCircle{{centre, radius}, bearing_of(surface, centre, known_places[0])};
}

std::optional<Circle> circle_around(const Surface& surface, const Outline& outline,
                                    double bearing) {
  std::vector<double> bearings(kSamples);
  for (std::size_t i = 0; i < kSamples; ++i) {
    bearings[i] = bearing + kSampleStep * static_cast<double>(i);
  }
  const std::optional<Points> samples = outline(bearings);
  const std::optional<Points> beside = outline({bearing - 0.1, bearing + 0.1});
  if (!samples || !beside) return std::nullopt;
  const Vector3 along = vector_of(surface, (*beside)[1]) - vector_of(surface, (*beside)[0]);
  const Point centre = touching_centre(surface, *samples, along);
  if (!std::isfinite(centre.x + centre.y)) return std::nullopt;
  const std::optional<double> radius = radius_about(surface, centre, outline, *samples, bearing);
  if (!radius) return std::nullopt;
  // An index may round its distances to the 24 bits of a float.
  return Circle{centre, *radius * (1 + 0x1p-20)};
}

}  // namespace nvdd
