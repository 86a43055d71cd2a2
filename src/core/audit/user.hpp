// The people that the audit simulates, on the plane.
#pragma once

#include <optional>
#include <vector>

#include "core/audit/attacks.hpp"
#include "core/earth/space.hpp"

namespace nvdd {

// As shares of the model's size: 15 m of noise an axis, and 60 m of slack, for an iota of 500 m.
inline constexpr double kNoiseShare = 0.03;
inline constexpr double kSlackShare = 0.12;

// How far every user of the model is from the edges of their space.
inline double clearance_of(const Request& request) {
  return request.sizes_zone() ? request.r : request.scale_length();
}

// The bounds of a space's zone given `clearance`.
std::vector<HalfPlane> zone_bounds(const Ring& space, double clearance);

// A person with a home, and an app that remembers their last zone.
class SimulatedUser {
 public:
  SimulatedUser(const Request& request, Random& random);

  Point home() const { return home_; }
  // The space that they send from a position.
  Ring ask(Point position);
  Sighting sighting(Point position);

 private:
  const Request& request_;
  Random& random_;
  Point home_{};
  std::optional<Polygons> last_zone_;
};

}  // namespace nvdd
