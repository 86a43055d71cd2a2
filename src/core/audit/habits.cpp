#include "core/audit/habits.hpp"

#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/audit/user.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

constexpr int kLineUp = 10;
constexpr int kFixes = 100;
// In standard deviations. One of a hundred fixes strays so far past a given edge for 0.3% of users.
constexpr double kAllowance = 4;

// How a space is turned, as a unit vector that is the same from whichever edge of a regular one.
Point bearing_of(const Ring& space) {
  const Point edge = unit(space[1] - space[0]);
  Point bearing{1, 0};
  for (std::size_t i = 0; i < space.size(); ++i) bearing = turned(bearing, edge);
  return bearing;
}

Point normal_noise(Random& random) {
  const double distance = std::sqrt(-2 * std::log(1 - random.fraction()));
  return distance * direction(360 * random.fraction());
}

// Where the user can be after one query from `fix`.
std::vector<HalfPlane> noisy_bounds(SimulatedUser& user, Point fix, const Request& request) {
  std::vector<HalfPlane> bounds = zone_bounds(user.ask(fix), clearance_of(request));
  for (HalfPlane& bound : bounds) bound.offset += kAllowance * kNoiseShare * request.scale_length();
  return bounds;
}

}  // namespace

Trial attack_pairing(const Request& request, Random& random) {
  SimulatedUser target(request, random);
  const Point at_home = bearing_of(target.ask(target.home()));
  const auto place_in_line = static_cast<int>(kLineUp * random.fraction());
  Trial trial{{}, {}, kLineUp};
  double best = -std::numeric_limits<double>::infinity();
  for (int i = 0; i < kLineUp; ++i) {
    SimulatedUser other(request, random);
    const double commute = request.scale_length() * random.between(10, 20);
    const Point work = commute * direction(360 * random.fraction());
    const bool is_target = i == place_in_line;
    if (is_target) trial.user = work;
    const double likeness = dot(at_home, bearing_of((is_target ? target : other).ask(work)));
    if (likeness <= best) continue;
    best = likeness;
    trial.outcome = {work, RegionScore{is_target, 1}};
  }
  return trial;
}

Trial attack_still_user(const Request& request, Random& random) {
  SimulatedUser user(request, random);
  const double far = 1000 * request.scale_length();
  Ring region = corners_of({{-far, -far}, {far, far}});
  Ring first;
  for (int i = 0; i < kFixes; ++i) {
    const Point fix = user.home() + kNoiseShare * request.scale_length() * normal_noise(random);
    region = clipped(std::move(region), noisy_bounds(user, fix, request));
    if (i == 0) first = region;
  }
  return {region_outcome(region, user.home(), centroid(first)), user.home(), signed_area(first)};
}

}  // namespace nvdd
