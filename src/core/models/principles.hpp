// The paper's principles, one function each. The seed is at the origin, and before scaling the
// first Delaunay vertex is at distance 1.
#pragma once

#include <algorithm>
#include <array>

#include "core/base/random.hpp"
#include "core/models/sectors.hpp"

namespace nvdd {

// S0, sector uniformization: equal sectors. The first ray points anywhere, since a fixed one would
// be a signature.
Sectors s0_equal_sectors(std::size_t n, Random& random);

// S1, sector shifting: uniform over the angles within (1 +- kappa) 360/n that close the circle.
Sectors s1_shifted_sectors(std::size_t n, double kappa, Random& random);

// P2, exterior shifting: the distance of each Delaunay vertex along its ray.
PerRay p2_shift_exterior(const Sectors& sectors, double mu, Random& random);

// R1, duality: each Voronoi edge is halfway to its Delaunay vertex.
PerRay r1_dual_edges(const Sectors& sectors, const PerRay& delaunay);

// P1, interior shifting: keeps the first Voronoi edge and moves the others, each staying short of
// its Delaunay vertex, which is twice as far out as the edge began.
PerRay p1_shift_interior(const Sectors& sectors, const PerRay& edges, double mu, Random& random);

// R0, scaling: the lambda that puts the nearest edge at `radius`.
double r0_scale(const Sectors& sectors, const PerRay& edges, double radius);

// The distances open to a ray in P1 and P2. The audit's observer needs them too.
struct Range {
  double low;
  double high;

  Range meet(Range other) const { return {std::max(low, other.low), std::min(high, other.high)}; }
};

// For each sector, the range of the ratio between the distances on its two rays. It keeps the
// Voronoi vertex inside the sector. For n = 3 and 4 that alone leaves the ratio unbounded, and so
// the mean area; mu bounds it both ways.
class RatioLimits {
 public:
  RatioLimits(const Sectors& sectors, double mu);

  // The distances open across `sector` from a ray with this distance, in either direction.
  Range across(std::size_t sector, double distance) const {
    return {distance * ratios_[sector].low, distance * ratios_[sector].high};
  }

 private:
  std::array<Range, kMaxSides> ratios_;
};

}  // namespace nvdd
