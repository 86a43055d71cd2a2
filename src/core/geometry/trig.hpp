// Trigonometry in degrees that gives the same bits on every IEEE 754 machine.
//
// A keyed space is a stored format, and libm's last bit changes with its version and with the
// processor. These use only + - * and /, and err by under 1e-15: absolutely for `direction`, and
// relatively for `angle_of`.
#pragma once

#include "core/geometry/point.hpp"

namespace nvdd {

inline constexpr double kPi = 3.141592653589793;
inline constexpr double kRadiansPerDegree = kPi / 180;

// (cos, sin) of an angle of at most a few turns.
Point direction(double degrees);

// The angle of a vector, in [-180, 180]; 0 for the zero vector.
double angle_of(Point vector);

}  // namespace nvdd
