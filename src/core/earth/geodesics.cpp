#include "core/earth/geodesics.hpp"

#include <cmath>
#include <limits>

namespace nvdd {

// With the axes a and b, the least radius of curvature is b² / a, and the greatest is a² / b.
Chords::Chords(const Surface& surface) : surface_(surface) {
  if (!surface.on_earth()) return;
  equatorial_radius_ =
      std::cbrt(surface.greatest_radius * surface.greatest_radius * surface.least_radius);
  eccentricity_squared_ = 1 - surface.least_radius / equatorial_radius_;
}

Vector3 Chords::in_space(Vector3 up) const {
  if (!surface_.on_earth()) return up;
  const double to_axis = equatorial_radius_ / std::sqrt(1 - eccentricity_squared_ * up.z * up.z);
  return to_axis * Vector3{up.x, up.y, (1 - eccentricity_squared_) * up.z};
}

double Chords::uncertainty(double chord) const {
  if (!surface_.on_earth()) return 1e-12 * chord;
  const double sine = chord / (2 * surface_.least_radius);
  if (sine > 0.9) return std::numeric_limits<double>::infinity();
  // A way of length s that bends with the radius R has the chord 2R sin(x), where x = s / 2R. That
  // grows with R at a rate of under 2x³ / 3. R lies between the two extreme radii, and their
  // difference is doubled here because a geodesic also twists a little.
  const double x = sine + (kPi / 2 - 1) * sine * sine * sine;  // at least asin(sine)
  const double bending = 2 * (surface_.greatest_radius - surface_.least_radius) * 2 * x * x * x / 3;
  // The radii were rounded to whole metres.
  return bending + 2 * chord / surface_.least_radius;
}

}  // namespace nvdd
