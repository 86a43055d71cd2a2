// Oracles and cases that the unit tests share. The oracles use libm in long double, and none of
// the core's own frames or trigonometry.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/space.hpp"
#include "core/models/model.hpp"

namespace nvdd::test {

inline constexpr std::array<Model, 7> kConcealingModels{
    Model::kUniform, Model::kI,       Model::kII,      Model::kIII,
    Model::kIAlpha,  Model::kIIAlpha, Model::kIIIAlpha};

inline const Surface kPlane = Surface::plane();
inline const Surface kDegrees = Surface::wgs84(Surface::kDegrees);
inline const Surface kSphere = Surface::wgs84(Surface::kSphere);

using Real = long double;
using Triple = std::array<Real, 3>;
inline constexpr Real kRadian = 3.14159265358979323846264338327950288L / 180;

inline Triple on_unit_sphere(Point p) {
  return {std::cos(p.y * kRadian) * std::cos(p.x * kRadian),
          std::cos(p.y * kRadian) * std::sin(p.x * kRadian), std::sin(p.y * kRadian)};
}

// Positive if `p` is left of the edge: its distance in coordinates, or on the sphere the sine of
// it.
inline Real left_of(const Surface& surface, Point from, Point to, Point p) {
  if (surface.kind != Surface::kSphere) return cross(to - from, p - from) / length(to - from);
  const Triple a = on_unit_sphere(from);
  Triple b = on_unit_sphere(to);
  Triple c = on_unit_sphere(p);
  for (std::size_t i = 0; i < 3; ++i) {
    b[i] -= a[i];
    c[i] -= a[i];
  }
  const Triple n{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  return (n[0] * c[0] + n[1] * c[1] + n[2] * c[2]) / std::hypot(n[0], n[1], n[2]);
}

// The least of `left_of` over the edges of a counter-clockwise ring.
inline Real clearance(const Surface& surface, const Ring& ring, Point p) {
  if (ring.empty()) return -1;
  if (surface.kind == Surface::kDegrees) p.x -= 360 * std::rint((p.x - vertex_mean(ring).x) / 360);
  Real least = INFINITY;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    least = std::min(least, left_of(surface, ring[i], ring[(i + 1) % ring.size()], p));
  }
  return least;
}

// The point `distance` from `from` on a sphere of the least radius, which is at least as far in
// degrees as on the spheroid. Not for a start on a pole.
inline Point destination(const Surface& surface, Point from, double distance, double bearing) {
  const Real east = std::sin(bearing * kRadian);
  const Real north = std::cos(bearing * kRadian);
  if (!surface.on_earth()) return from + distance * Point{double(east), double(north)};
  const Real angle = distance / surface.least_radius;
  const Real lat = from.y * kRadian;
  const Real x = std::cos(lat) * std::cos(angle) - std::sin(lat) * std::sin(angle) * north;
  const Real y = std::sin(angle) * east;
  const Real z = std::sin(lat) * std::cos(angle) + std::cos(lat) * std::sin(angle) * north;
  return {double(from.x + std::atan2(y, x) / kRadian),
          double(std::atan2(z, std::hypot(x, y)) / kRadian)};
}

inline Point point_in(const Box& box, Random& random) {
  return {random.between(box.low.x, box.high.x), random.between(box.low.y, box.high.y)};
}

inline bool covers_disk(const Surface& surface, const Ring& ring, Point centre, double r) {
  if (surface.kind == Surface::kPlane) return clearance(surface, ring, centre) >= r;
  if (surface.kind == Surface::kSphere) {
    return clearance(surface, ring, centre) >= std::sin(Real(r) / surface.least_radius);
  }
  for (int bearing = 0; bearing < 360; bearing += 3) {
    if (clearance(surface, ring, destination(surface, centre, r, bearing)) < 0) return false;
  }
  return true;
}

inline bool is_strictly_convex(const Surface& surface, const Ring& ring) {
  const std::size_t n = ring.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t step = 2; step < n; ++step) {
      if (left_of(surface, ring[i], ring[(i + 1) % n], ring[(i + step) % n]) <= 0) return false;
    }
  }
  return true;
}

// The ring as an observer gets it back: cut, and joined again.
inline Ring as_received(const Surface& surface, const Ring& ring) {
  return single_ring(surface, {shells_of(surface, ring)});
}

struct Site {
  Surface surface;
  Point user;
  double largest_radius;
};

inline std::vector<Site> sites() {
  return {{kPlane, {0, 0}, 2e5},
          {kPlane, {9999999.5, -1e7}, 2e5},
          {kSphere, {24.944, 60.171}, 2e5},
          {kSphere, {180, -16.8}, 2e5},
          {kSphere, {-179.99999, 0}, 2e5},
          {kSphere, {0, 90}, 2e5},
          {kSphere, {45, -90}, 2e5},
          {kSphere, {-120, 89.99}, 2e5},
          {kDegrees, {0, 0}, 2e5},
          {kDegrees, {24.944, 60.171}, 5e3},
          {kDegrees, {180, -16.8}, 2e5},
          {kDegrees, {-179.999999, 50}, 5e3},
          {kDegrees, {45, -89.99}, 1}};
}

inline std::string describe(const Site& site, int n, double r) {
  return "surface " + std::to_string(site.surface.kind) + " at " + std::to_string(site.user.x) +
         " " + std::to_string(site.user.y) + ", n " + std::to_string(n) + ", r " +
         std::to_string(r);
}

// The message of the Error that `work` throws; empty if it throws none.
template <typename Work>
std::string error_of(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

// Pearson's statistic for counts that should be equal.
inline double chi_square(const std::vector<int>& counts) {
  double total = 0;
  for (const int count : counts) total += count;
  const double expected = total / static_cast<double>(counts.size());
  double sum = 0;
  for (const int count : counts) sum += (count - expected) * (count - expected) / expected;
  return sum;
}

}  // namespace nvdd::test
