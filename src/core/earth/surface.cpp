#include "core/earth/surface.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>

#include "core/base/bytes.hpp"
#include "core/base/error.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// Far enough from overflow and underflow for products, and for PostGIS's float4 boxes.
constexpr double kMaxCoordinate = 1e30;
constexpr double kMaxPlaneSize = 1e20;
constexpr double kMinPlaneSize = 1e-9;
constexpr double kMaxEarthSize = 200000;
constexpr double kMinEarthSize = 0.1;

double grid_share(const Surface& surface) { return surface.on_earth() ? 0x1p-26 : 0x1p-34; }

double power_of_two_below(double positive) {
  constexpr std::uint64_t kExponentBits = 0x7FF0000000000000;
  const std::uint64_t exponent =
      load<std::uint64_t>(&positive, kLittleEndianMachine) & kExponentBits;
  return load<double>(&exponent, kLittleEndianMachine);
}

}  // namespace

double Surface::metres_per_degree() const { return least_radius * kRadiansPerDegree; }

double Surface::tolerance(const Points& coordinates, double size) const {
  const double magnitude = on_earth() ? 180 * metres_per_degree() : reach(coordinates);
  return 8 * kEpsilon * magnitude + 4 * grid_share(*this) * size;
}

void Surface::snap(Points& coordinates, double least_length) const {
  const double grid = power_of_two_below(
      grid_share(*this) * (on_earth() ? least_length / metres_per_degree() : least_length));
  // Adding this and taking it away rounds to the grid, and never to -0, whose sign would tell from
  // which side it came. A coordinate too large for that is already coarser than the grid.
  const Point carry{0x1.8p52 * grid, 0x1.8p52 * grid};
  for (Point& vertex : coordinates) vertex = (vertex + carry) - carry;
}

void Surface::check_vertex(Point vertex) const {
  if (!(std::abs(vertex.x) <= kMaxCoordinate && std::abs(vertex.y) <= kMaxCoordinate)) {
    throw Error(kOutOfRange, "coordinates must be finite and at most 1e30");
  }
  if (!on_earth()) return;
  if (std::abs(vertex.y) > 90) {
    throw Error(kOutOfRange, "latitude must be between -90 and 90",
                "The axes may be swapped: the longitude comes first.");
  }
  // A ring may run on past the antimeridian instead of being cut there.
  if (std::abs(vertex.x) > 360) throw Error(kOutOfRange, "longitude is out of range");
}

void Surface::check_position(Point position) const {
  check_vertex(position);
  if (on_earth() && std::abs(position.x) > 180) {
    throw Error(kOutOfRange, "longitude is out of range", "It must be between -180 and 180.");
  }
}

void Surface::check_length(const char* name, double length) const {
  if (!(length >= 0 && std::isfinite(length))) {
    throw Error(kInvalidParameter, std::string(name) + " must be finite and not negative");
  }
  if (length > kMaxPlaneSize) {
    throw Error(kInvalidParameter, std::string(name) + " must be at most 1e20");
  }
}

void Surface::check_size(const char* name, double size) const {
  if (!on_earth() || !(size > 0 && std::isfinite(size))) return check_length(name, size);
  // The second bound keeps the Earth's largest angle on a smaller globe.
  const double limit = std::min(kMaxEarthSize, least_radius / 31);
  if (size > limit) {
    throw Error(kInvalidParameter, std::string(name) + " must be at most " +
                                       std::to_string(static_cast<int>(limit)) +
                                       " metres on longitude/latitude");
  }
}

double Surface::least_length(Point position, double size) const {
  const double magnitude =
      on_earth() ? size : std::max(std::abs(position.x), std::abs(position.y)) + 16 * size;
  return std::max(on_earth() ? kMinEarthSize : kMinPlaneSize, 32 * kEpsilon * magnitude / margin());
}

void Surface::check_precision(Point position, double length, double size) const {
  if (length < least_length(position, size)) {
    throw Error(kOutOfRange, "r or iota is too small for the precision of the coordinates",
                on_earth()
                    ? "On longitude/latitude, lengths are metres and not degrees. The least is 0.1."
                    : "The least size is 1.5e-8 of the coordinates, and never under 1e-9.");
  }
}

}  // namespace nvdd
