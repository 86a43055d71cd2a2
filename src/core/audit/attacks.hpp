// What an observer can make of one space on the plane, knowing the code and its parameters.
#pragma once

#include <optional>

#include "core/base/random.hpp"
#include "core/geometry/ring.hpp"
#include "core/models/model.hpp"

namespace nvdd {

// One query. An attack reads `user` only to score itself.
struct Sighting {
  Ring space;
  Ring claimed_zone;  // where the model says that the user could be anywhere
  Point user;
};

struct RegionScore {
  bool holds_user;
  double area;
};

struct Outcome {
  Point guess;
  std::optional<RegionScore> region;  // nothing for an attack that only names a point
};

// The paper's three attacks.
Outcome attack_centroid(const Sighting& sighting);
Outcome attack_zone_centroid(const Sighting& sighting);
Outcome attack_two_centroid_circle(const Sighting& sighting);

// The point most nearly at one distance from all edges, by least squares.
Outcome attack_incenter(const Sighting& sighting);

// The band of the claimed zone whose distance to the nearest edge is within 1% of `radius`.
Outcome attack_known_radius(const Sighting& sighting, double radius);

// The likeliest part of the claimed zone that holds 90% of the likelihood, with r unknown.
Outcome attack_likelihood(const Sighting& sighting, const Request& request, Random& random);

// Scores a convex region, guessing its centroid, or `fallback` if it is empty.
Outcome region_outcome(const Ring& region, Point user, Point fallback);

}  // namespace nvdd
