#include "core/models/principles.hpp"

#include <limits>

#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

Point any_direction(Random& random) { return direction(360 * random.fraction()); }

// Draws each distance in the range that the one before leaves it. False if a range is empty.
bool try_chain(std::size_t n, const RatioLimits& limits, const PerRay& ceilings, Random& random,
               PerRay& distances) {
  for (std::size_t i = 1; i < n; ++i) {
    Range range = limits.across(i - 1, distances[i - 1]).meet({0, ceilings[i]});
    if (i + 1 == n) range = range.meet(limits.across(i, distances[0]));
    if (range.low > range.high) return false;
    distances[i] = random.between(range.low, range.high);
  }
  return true;
}

// The paper does not say what to do when the last range is empty: the whole chain is drawn again.
PerRay draw_chain(const Sectors& sectors, double first, const PerRay& ceilings, double mu,
                  Random& random) {
  const RatioLimits limits(sectors, mu);
  PerRay distances;
  distances[0] = first;
  while (!try_chain(sectors.n, limits, ceilings, random, distances)) {
  }
  return distances;
}

PerRay times(double factor, const Sectors& sectors, const PerRay& values) {
  PerRay products;
  products[0] = factor * values[0];
  for (std::size_t i = 1; i < sectors.n; ++i) products[i] = factor * values[i];
  return products;
}

}  // namespace

RatioLimits::RatioLimits(const Sectors& sectors, double mu) {
  // A shifted sector of n = 4 can be acute, so the cosine applies there as well as mu.
  const double floor = sectors.n <= 4 ? 1 / mu : 0;
  for (std::size_t i = 0; i < sectors.n; ++i) {
    const double low = std::max(floor, sectors.angles[i].x);
    ratios_[i] = {low, 1 / low};
  }
}

Sectors s0_equal_sectors(std::size_t n, Random& random) {
  return Sectors::equal(n, any_direction(random));
}

Sectors s1_shifted_sectors(std::size_t n, double kappa, Random& random) {
  PerRay shifts;
  do {
    double sum = 0;
    for (std::size_t i = 0; i + 1 < n; ++i) {
      shifts[i] = random.between(-kappa, kappa);
      sum += shifts[i];
    }
    shifts[n - 1] = -sum;
  } while (std::abs(shifts[n - 1]) > kappa);

  Sectors sectors;
  sectors.n = n;
  const double equal_angle = 360 / static_cast<double>(n);
  Point ray = any_direction(random);
  for (std::size_t i = 0; i < n; ++i) {
    sectors.rays[i] = ray;
    sectors.angles[i] = direction((1 + shifts[i]) * equal_angle);
    ray = turned(ray, sectors.angles[i]);
  }
  return sectors;
}

PerRay p2_shift_exterior(const Sectors& sectors, double mu, Random& random) {
  return draw_chain(sectors, 1, sectors.filled(std::numeric_limits<double>::infinity()), mu,
                    random);
}

PerRay r1_dual_edges(const Sectors& sectors, const PerRay& delaunay) {
  return times(0.5, sectors, delaunay);
}

PerRay p1_shift_interior(const Sectors& sectors, const PerRay& edges, double mu, Random& random) {
  return draw_chain(sectors, edges[0], times(2, sectors, edges), mu, random);
}

double r0_scale(const Sectors& sectors, const PerRay& edges, double radius) {
  return radius / sectors.least(edges);
}

}  // namespace nvdd
