// A convex polygon described from its seed, which is at the origin: n rays, and on each the
// distance to the edge that is normal to it.
#pragma once

#include <array>
#include <cstddef>

#include "core/geometry/ring.hpp"
#include "core/models/model.hpp"

namespace nvdd {

// One number for each ray; only the first n count.
using PerRay = std::array<double, kMaxSides>;

struct Sectors {
  std::size_t n;
  std::array<Point, kMaxSides> rays;    // unit vectors, counter-clockwise
  std::array<Point, kMaxSides> angles;  // (cos, sin) from each ray to the next

  static Sectors equal(std::size_t n, Point first_ray);
  // The sectors between the outward normals of a convex ring's edges.
  static Sectors of(const Ring& convex);

  PerRay filled(double value) const;
  double least(const PerRay& values) const;

  // How far edge i runs from its ray to the next vertex, and back to the one before. Both are
  // positive exactly when the seed is inside the edge's strip.
  double run_ahead(const PerRay& distances, std::size_t i) const {
    return (distances[next_index(i, n)] - distances[i] * angles[i].x) / angles[i].y;
  }
  double run_behind(const PerRay& distances, std::size_t i) const {
    const std::size_t before = previous_index(i, n);
    return (distances[before] - distances[i] * angles[before].x) / angles[before].y;
  }

  Ring polygon(const PerRay& distances) const;
};

}  // namespace nvdd
