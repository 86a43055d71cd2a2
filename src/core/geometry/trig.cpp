#include "core/geometry/trig.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

namespace nvdd {
namespace {

// 1/first!, -1/(first + 2)!, ...: sin(x)/x for first = 1 and cos(x) for first = 0, in x^2.
constexpr std::array<double, 9> taylor_series(int first) {
  std::array<double, 9> terms{};
  double term = 1;
  int power = first;
  for (double& slot : terms) {
    slot = term;
    term /= -(power + 1) * (power + 2);
    power += 2;
  }
  return terms;
}

// 1, -1/3, 1/5, ...: atan(x)/x in x^2.
constexpr std::array<double, 9> arctangent_series() {
  std::array<double, 9> terms{};
  for (std::size_t i = 0; i < terms.size(); ++i) {
    terms[i] = (i % 2 == 0 ? 1.0 : -1.0) / static_cast<double>(2 * i + 1);
  }
  return terms;
}

constexpr auto kSine = taylor_series(1);
constexpr auto kCosine = taylor_series(0);
constexpr auto kArctangent = arctangent_series();

// Three terms at a time, which shortens the chain of operations that wait on each other.
template <std::size_t N>
double polynomial(const std::array<double, N>& terms, double x) {
  static_assert(N % 3 == 0);
  const double square = x * x;
  const auto triple = [&](std::size_t i) {
    return terms[i] + (terms[i + 1] * x + terms[i + 2] * square);
  };
  double sum = triple(N - 3);
  for (std::size_t i = N - 3; i > 0; i -= 3) sum = triple(i - 3) + sum * (square * x);
  return sum;
}

// For 0 <= rise <= run. Turning back by the nearest multiple of 11.25 degrees leaves a slope under
// 0.1, where the series is quick.
double arctangent(double rise, double run) {
  static constexpr std::array<double, 5> kTangents{0.0, 0.198912367379658, 0.41421356237309503,
                                                   0.6681786379192989, 1.0};
  std::size_t steps = 0;
  for (const double halfway : {0.0985, 0.3033, 0.5345, 0.8207}) {
    steps += rise > halfway * run ? 1 : 0;
  }
  const double slope = (rise - kTangents[steps] * run) / (run + kTangents[steps] * rise);
  return 11.25 * static_cast<double>(steps) +
         slope * polynomial(kArctangent, slope * slope) * (180 / kPi);
}

}  // namespace

Point direction(double degrees) {
  static constexpr std::array<Point, 4> kAxes{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
  // Adding and taking away 1.5 * 2^52 rounds to a whole number.
  const double quarters = (degrees * (1.0 / 90) + 0x1.8p52) - 0x1.8p52;
  const double x = (degrees - 90 * quarters) * kRadiansPerDegree;
  const Point within_quarter{polynomial(kCosine, x * x), x * polynomial(kSine, x * x)};
  return turned(within_quarter, kAxes[static_cast<std::size_t>(static_cast<int>(quarters) & 3)]);
}

double angle_of(Point vector) {
  const double run = std::abs(vector.x);
  const double rise = std::abs(vector.y);
  if (run == 0 && rise == 0) return 0;
  double angle = arctangent(std::min(run, rise), std::max(run, rise));
  if (rise > run) angle = 90 - angle;
  if (vector.x < 0) angle = 180 - angle;
  return vector.y < 0 ? -angle : angle;
}

}  // namespace nvdd
