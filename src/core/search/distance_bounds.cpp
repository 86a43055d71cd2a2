#include "core/search/distance_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "core/base/interrupt.hpp"
#include "core/earth/geodesics.hpp"

namespace nvdd {
namespace {

constexpr int kStepsPerSide = 16;

// No two points with a straight line of this length between them are farther apart on the surface.
double longest_way(const Surface& surface, double chord) {
  if (!surface.on_earth()) return chord;
  const double sine = std::min(1.0, chord / 2);
  return 2 * angle_of({std::sqrt(1 - sine * sine), sine}) * kRadiansPerDegree *
         surface.greatest_radius;
}

// The length of one step along the rim, at most.
double step_length(const Surface& surface, const Box& zone) {
  const Point step = (1.0 / kStepsPerSide) * (zone.high - zone.low);
  if (!surface.on_earth()) return std::max(step.x, step.y);
  const double widest = direction(std::clamp(0.0, zone.low.y, zone.high.y)).x;
  return std::max(step.x * widest, step.y) * kRadiansPerDegree * surface.greatest_radius;
}

std::vector<Vector3> rim_in_space(const Surface& surface, const Box& zone) {
  const Ring corners = corners_of(zone);
  std::vector<Vector3> samples;
  for (std::size_t side = 0; side < corners.size(); ++side) {
    const Point step = (1.0 / kStepsPerSide) * (corners[next_index(side, 4)] - corners[side]);
    for (int i = 0; i < kStepsPerSide; ++i) {
      samples.push_back(vector_of(surface, corners[side] + i * step));
    }
  }
  return samples;
}

std::vector<Vector3> centres_in_space(const Surface& surface, const std::vector<Circle>& circles) {
  std::vector<Vector3> centres(circles.size());
  for (std::size_t i = 0; i < centres.size(); ++i) {
    centres[i] = vector_of(surface, circles[i].centre);
  }
  return centres;
}

}  // namespace

double reach_proven_on_rim(const Surface& surface, const Box& zone, const Points& known_places,
                           std::size_t k) {
  std::vector<Vector3> places;
  places.reserve(known_places.size());
  for (const Point known_place : known_places) {
    if (!std::isnan(known_place.x)) places.push_back(vector_of(surface, known_place));
  }
  if (places.size() < k) return std::numeric_limits<double>::infinity();

  std::vector<double> squares(places.size());
  double worst = 0;
  for (const Vector3 sample : rim_in_space(surface, zone)) {
    poll_interrupt();
    std::size_t near_enough = 0;
    for (std::size_t j = 0; j < places.size(); ++j) {
      squares[j] = dot(places[j] - sample, places[j] - sample);
      near_enough += squares[j] <= worst ? 1 : 0;
    }
    if (near_enough >= k) continue;
    const auto kth = squares.begin() + static_cast<std::ptrdiff_t>(k - 1);
    std::nth_element(squares.begin(), kth, squares.end());
    worst = *kth;
  }
  return longest_way(surface, std::sqrt(worst)) + step_length(surface, zone) / 2;
}

std::size_t most_rivals(const Surface& surface, const Box& zone, const std::vector<Circle>& kept,
                        const std::vector<Circle>& dropped, std::size_t k, double r) {
  const std::vector<Vector3> kept_centres = centres_in_space(surface, kept);
  const std::vector<Vector3> dropped_centres = centres_in_space(surface, dropped);
  const double least_length = surface.on_earth() ? surface.least_radius : 1;
  const double step = step_length(surface, zone);
  std::vector<double> reaches(kept.size());
  std::size_t most = 0;
  for (const Vector3 sample : rim_in_space(surface, zone)) {
    double limit = r;
    if (kept.size() >= k) {
      for (std::size_t i = 0; i < kept.size(); ++i) {
        reaches[i] = longest_way(surface, norm(kept_centres[i] - sample)) + kept[i].radius;
      }
      const auto kth = reaches.begin() + static_cast<std::ptrdiff_t>(k - 1);
      std::nth_element(reaches.begin(), kth, reaches.end());
      limit = std::min(r, *kth);
    }
    // Between two samples, each of the two distances can change by half a step.
    std::size_t rivals = 0;
    for (std::size_t i = 0; i < dropped.size(); ++i) {
      const double least = least_length * norm(dropped_centres[i] - sample) - dropped[i].radius;
      rivals += least <= limit + step ? 1 : 0;
    }
    most = std::max(most, rivals);
  }
  return most;
}

std::vector<bool> possible_answers(const Surface& surface, Point user, const Points& places,
                                   double r, std::size_t k) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const Vector3 from = vector_of(surface, user);
  std::vector<double> chords(places.size(), kInfinity);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!std::isnan(places[i].x)) chords[i] = norm(vector_of(surface, places[i]) - from);
  }
  double longest = surface.on_earth() ? r / surface.least_radius : r;
  if (k <= places.size()) {
    std::vector<double> ranked = chords;
    const auto kth = ranked.begin() + static_cast<std::ptrdiff_t>(k - 1);
    std::nth_element(ranked.begin(), kth, ranked.end());
    longest = std::min(longest, *kth * surface.ratio_of_radii());
  }
  longest += 1e-9 * longest + (surface.on_earth() ? 1e-12 : 0);
  std::vector<bool> kept(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    kept[i] = std::isnan(places[i].x) || chords[i] <= longest;
  }
  return kept;
}

}  // namespace nvdd
