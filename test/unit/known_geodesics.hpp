// Geodesics for the tests of a search.
#pragma once

#include <cmath>

#include "core/earth/geodesics.hpp"
#include "support.hpp"

namespace nvdd::test {

// A sphere has geodesics that a test can compute. The integration tests cover the spheroid.
inline const Surface kBall{Surface::kSphere, 6371000, 6371000};

class KnownGeodesics : public Geodesics {
 public:
  explicit KnownGeodesics(const Surface& surface) : surface_(surface) {}

  double distance(Point from, Point to) override {
    if (!surface_.on_earth()) return std::hypot(to.x - from.x, to.y - from.y);
    const Triple a = on_unit_sphere(from);
    const Triple b = on_unit_sphere(to);
    const Real chord = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    return static_cast<double>(2 * surface_.least_radius * std::asin(chord / 2));
  }
  Point destination(Point from, double bearing, double distance) override {
    const Point way = direction(90 - bearing);
    if (!surface_.on_earth()) return from + distance * way;
    const double angle = distance / surface_.least_radius;
    return to_lon_lat(basis_at(from).to_global(
        {std::sin(angle) * way.x, std::sin(angle) * way.y, std::cos(angle)}));
  }

 private:
  Surface surface_;
};

}  // namespace nvdd::test
