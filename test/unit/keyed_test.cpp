#include "core/cells/keyed.hpp"

#include <cmath>
#include <string>
#include <vector>

#include "core/cells/tiling.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/trig.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

std::string key_number(int number) { return "sixteen-byte-key" + std::to_string(number); }

// On the least sphere, so never more than on the spheroid.
double area_of(const Box& cell) {
  const Real radius = kSphere.least_radius;
  return double(radius * radius * (cell.high.x - cell.low.x) * kRadian * 2 *
                std::cos((Real(cell.high.y) + cell.low.y) / 2 * kRadian) *
                std::sin((Real(cell.high.y) - cell.low.y) / 2 * kRadian));
}

TEST(Keyed, TheZoneGivenRHoldsTheWholeCell) {
  int number = 0;
  for (const Site& site : sites()) {
    for (int n = 3; n <= 32; ++n) {
      for (const double size : {1.0, site.largest_radius / 2 + 1}) {
        const double r = size * (n % 3) / 2;
        SCOPED_TRACE(describe(site, n, r));
        const Surface& surface = site.surface;
        const std::string key = key_number(++number);
        const Ring space = as_received(surface, conceal_keyed(surface, site.user, n, r, size, key));
        ASSERT_EQ(space.size(), std::size_t(n));
        EXPECT_TRUE(is_strictly_convex(surface, space));
        EXPECT_TRUE(covers_disk(surface, space, site.user, r));
        const Ring zone = anonymity_zone(surface, space, r);
        const Ring cell = keyed_cell(surface, site.user, size, key);
        for (std::size_t i = 0; i < cell.size(); i += 1 + cell.size() / 16) {
          EXPECT_GT(clearance(surface, zone, cell[i]), 0);
        }
      }
    }
  }
}

TEST(Keyed, TenThousandPointsOfACellGiveOneSpace) {
  Random random(1);
  const std::string key = key_number(0);
  for (const Site& site : {Site{kPlane, {1e7, 1e7}, 0}, Site{kSphere, {180, -16.8}, 0},
                           Site{kSphere, {0, -90}, 0}, Site{kDegrees, {-180, 60}, 0}}) {
    const Surface& surface = site.surface;
    const Ring space = conceal_keyed(surface, site.user, 5, 300, 500, key);
    const RingSampler cell(surface.on_earth() ? corners_of(globe_cell(surface, site.user, 500, key))
                                              : keyed_cell(surface, site.user, 500, key));
    // A polar cap has a thousand vertices, which makes each call slow under the sanitizers.
    for (int left = site.user.y == -90 ? 100 : 10000; left > 0; --left) {
      Point other = cell.draw(random);
      if (surface.on_earth() && other.x > 180) other.x -= 360;
      ASSERT_EQ(conceal_keyed(surface, other, 5, 300, 500, key), space);
    }
  }
}

TEST(Keyed, CellsOfTheGlobeHoldTheirPointsAndHaveTheAreaAskedFor) {
  Random random(2);
  for (int trial = 0; trial < 20000; ++trial) {
    const double iota = std::pow(2e5, random.fraction());
    const double from_pole = 90 * std::pow(random.fraction(), 1 + trial % 9);
    Point user{trial % 5 == 0 ? 180 : random.between(-180, 180),
               (trial % 2 * 2 - 1) * (90 - from_pole)};
    const Box cell = globe_cell(kSphere, user, iota, key_number(trial));
    if (user.x < cell.low.x) user.x += 360;
    EXPECT_GE(clearance(kPlane, corners_of(cell), user), 0);
    EXPECT_GE(area_of(cell) / (kPi * iota * iota), 0.9999);
    EXPECT_LE(area_of(cell) / (kPi * iota * iota), cell.high.x - cell.low.x == 360 ? 7.7 : 1.17);
  }
}

TEST(Keyed, CellsOfThePlaneAreSquaresThatShareTheirCorners) {
  const std::string key = key_number(3);
  const Ring cell = keyed_cell(kPlane, {12345.6, -789}, 10, key);
  EXPECT_NEAR(signed_area(cell), kPi * 100, 1e-8);
  EXPECT_GT(clearance(kPlane, cell, {12345.6, -789}), 0);
  const Ring next = keyed_cell(kPlane, vertex_mean(cell) + (cell[1] - cell[0]), 10, key);
  EXPECT_EQ(next[0], cell[1]);
  EXPECT_EQ(next[3], cell[2]);
}

TEST(Keyed, EachKeyPutsTheUserElsewhereInTheCell) {
  for (const Surface& surface : {kPlane, kDegrees}) {
    const Point user{24, 60};
    std::vector<int> counts(16);
    for (int number = 0; number < 3200; ++number) {
      const Ring cell = keyed_cell(surface, user, 100, key_number(number));
      const auto quarter = [&](Point side) {
        return std::size_t(4 * dot(user - cell[0], side) / dot(side, side));
      };
      ++counts.at(4 * quarter(cell[1] - cell[0]) + quarter(cell[3] - cell[0]));
    }
    EXPECT_LT(chi_square(counts), 37.7);  // p = 0.001
  }
}

TEST(Keyed, CostsAtMostTheBoundOverTheFloor) {
  Random random(4);
  for (const Surface& surface : {kPlane, kSphere, kDegrees}) {
    for (const int n : {4, 5, 6}) {
      double mean = 0;
      for (int number = 0; number < 100; ++number) {
        const Point user{random.between(-180, 180), random.between(-80, 80)};
        const Ring space = conceal_keyed(surface, user, n, 1000, 1000, key_number(number));
        mean += signed_area(Frame::of(surface, space).project(space)) / (4e6 * kPi) / 100;
      }
      EXPECT_LT(mean, n == 4 ? 1.14 : 1.36);
    }
  }
}

}  // namespace
}  // namespace nvdd::test
