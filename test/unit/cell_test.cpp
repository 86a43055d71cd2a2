#include <algorithm>
#include <cmath>
#include <vector>

#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "core/search/mirror_tiles.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

constexpr Real kPiReal = 180 * kRadian;

// Anywhere, but often at the poles, the equator and the antimeridian.
Point any_position(const Surface& surface, Random& random) {
  const auto near = [&](double value) {
    return random.fraction() < 0.2 ? value : value - std::pow(10, random.between(-8, 0.5));
  };
  const auto sign = [&] { return random.fraction() < 0.5 ? -1 : 1; };
  if (!surface.on_earth()) return {sign() * near(1 << 20), random.between(-1e6, 1e6)};
  const double pick = random.fraction();
  return {random.fraction() < 0.2 ? sign() * near(180) : random.between(-180, 180),
          pick < 0.3 ? sign() * near(pick < 0.25 ? 90 : 0) : random.between(-90, 90)};
}

double any_iota(Random& random) { return 0.1 * std::pow(2e6, random.fraction()); }

// The width at the middle, and the height.
Point sides_of(const Surface& surface, const Box& cell) {
  const Point size = cell.high - cell.low;
  if (!surface.on_earth()) return size;
  const Real radius = surface.least_radius;
  return {double(radius * size.x * kRadian * std::cos((cell.low.y + cell.high.y) / 2 * kRadian)),
          double(2 * radius * std::sin(size.y / 2 * kRadian))};
}

TEST(PublicCell, CoversItsPointWithTheStatedAreaAndShape) {
  Random random(1);
  for (const Surface& surface : {kPlane, kDegrees}) {
    for (int trial = 0; trial < 20000; ++trial) {
      const Point user = any_position(surface, random);
      const double iota = any_iota(random);
      const Box cell = public_cell(surface, user, iota);
      ASSERT_TRUE(holds(cell, {user, user}));
      const Point sides = sides_of(surface, cell);
      const Real disks = sides.x * sides.y / (kPiReal * iota * iota);
      const bool is_polar = surface.on_earth() && (cell.low.y == -90 || cell.high.y == 90);
      ASSERT_GE(disks, 1 - 1e-7);
      ASSERT_LE(disks, (is_polar ? 16 : 2) + 1e-6);
      ASSERT_TRUE(!surface.on_earth() || holds(kWholeGlobe, cell));
      ASSERT_EQ(is_polar, surface.on_earth() && goes_round(cell));
      ASSERT_TRUE(is_polar || std::max(sides.x / sides.y, sides.y / sides.x) < 2.5);
    }
  }
}

TEST(PublicCell, LiesInsideTheCellOfAnyLargerIota) {
  Random random(2);
  for (const Surface& surface : {kPlane, kDegrees, kSphere}) {
    for (int trial = 0; trial < 1500; ++trial) {
      const double iota = any_iota(random);
      Point user = any_position(surface, random);
      if (trial % 2 == 0) user = corners_of(public_cell(surface, user, iota))[trial / 2 % 4];
      const Box small = public_cell(surface, user, iota);
      const Box large =
          public_cell(surface, user, std::min(2e5, iota * std::pow(10, random.fraction())));
      ASSERT_TRUE(holds(large, small));
      const Polygons zone = box_zone(surface, small);
      ASSERT_TRUE(Region(surface, zone).covers(user));
      const Region outer(surface, box_zone(surface, large));
      for (std::size_t i = 0; i < zone.shells[0].size(); i += 1 + zone.shells[0].size() / 12) {
        ASSERT_TRUE(outer.covers(zone.shells[0][i]));
      }
    }
  }
}

TEST(PublicCell, IsTheSameForAllItsPointsAndForBothTypes) {
  Random random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    const double iota = any_iota(random);
    const Box cell = public_cell(kDegrees, any_position(kDegrees, random), iota);
    const Box other = public_cell(kSphere, point_in(cell, random), iota);
    ASSERT_EQ(corners_of(other), corners_of(cell));
    const double slack = trial % 2 == 0 ? 0 : iota / 8;
    const Polygons flat = box_zone(kDegrees, cell, slack);
    Polygons round = box_zone(kSphere, cell, slack);
    std::rotate(round.shells[0].begin(), round.shells[0].begin() + 1, round.shells[0].end());
    if (flat.shells.size() == 1) {
      ASSERT_EQ(corners_of(search_box(kDegrees, flat)), corners_of(search_box(kSphere, round)));
    }
  }
}

// The share of still users who show a second zone in 100 fixes.
double flickering(const Surface& surface, double slack, bool keeps_zone) {
  constexpr int kUsers = 1500;
  Random random(4);
  int shown = 0;
  for (int user = 0; user < kUsers; ++user) {
    const Point home{random.between(-1, 1) * (surface.on_earth() ? 179 : 1e5),
                     random.between(-1, 1) * (surface.on_earth() ? 70 : 1e5)};
    Polygons zone;
    for (int fix = 0; fix < 100; ++fix) {
      const double noise = 15 * std::sqrt(-2 * std::log(1 - random.fraction()));
      const Point position = destination(surface, home, noise, random.between(0, 360));
      if (keeps_zone && Region(surface, zone).covers(position)) continue;
      const Polygons next = box_zone(surface, public_cell(surface, position, 500), slack);
      if (fix > 0 && next.shells != zone.shells) {
        ++shown;
        break;
      }
      zone = next;
    }
  }
  return double(shown) / kUsers;
}

TEST(PublicCell, SlackAndThePreviousZoneStopTheFlicker) {
  for (const Surface& surface : {kPlane, kDegrees}) {
    EXPECT_LT(flickering(surface, 60, true), 0.01);
    EXPECT_GT(flickering(surface, 60, false), 0.1);
    EXPECT_GT(flickering(surface, 0, true), 0.1);
  }
}

bool in_any(const Surface& surface, const Polygons& polygons, Point point) {
  return std::any_of(polygons.shells.begin(), polygons.shells.end(),
                     [&](const Ring& shell) { return clearance(surface, shell, point) >= 0; });
}

TEST(Cover, HoldsEveryDiskAndItsZoneGivenRHoldsTheZone) {
  Random random(5);
  for (const Surface& surface : {kPlane, kDegrees, kSphere}) {
    for (int trial = 0; trial < 1500; ++trial) {
      const double iota = any_iota(random);
      const Point user = any_position(surface, random);
      const Polygons zone =
          box_zone(surface, public_cell(surface, user, iota), trial % 2 == 0 ? 0 : iota / 8);
      const double r = trial % 10 == 0 ? 0 : std::pow(6e6, random.fraction());
      const Polygons space = cover(surface, zone, r);
      const Ring ring = single_ring(surface, space);
      ASSERT_EQ(ring.size(), 4U);
      const Polygons inferred{shells_of(surface, anonymity_zone(surface, ring, r))};
      for (const Ring& shell : zone.shells) {
        for (std::size_t i = 0; i < shell.size(); i += 1 + shell.size() / 8) {
          ASSERT_TRUE(in_any(surface, inferred, shell[i])) << describe({surface, user, iota}, 4, r);
          for (int bearing = 0; bearing < 360 && std::abs(shell[i].y) != 90; bearing += 15) {
            ASSERT_TRUE(in_any(surface, space, destination(surface, shell[i], r, bearing)));
          }
        }
      }
    }
  }
}

TEST(Cover, IsNoLargerThanItMustBe) {
  for (const Surface& surface : {kPlane, kDegrees, kSphere}) {
    const Polygons zone = box_zone(surface, public_cell(surface, {24.944, 60.171}, 500));
    const Point inner = sides_of(surface, bounds_of(surface, zone));
    const Point outer = sides_of(surface, bounds_of(surface, cover(surface, zone, 300)));
    EXPECT_NEAR(outer.x, inner.x + 600, 1.5);
    EXPECT_NEAR(outer.y, inner.y + 600, 1.5);
  }
}

TEST(Tiles, AreFewPublicCellsThatCoverTheBoxOnce) {
  Random random(7);
  for (const Surface& surface : {kPlane, kSphere}) {
    for (int i = 0; i < 3000; ++i) {
      const Point centre = any_position(surface, random);
      const Box box = grown(surface, {centre, centre}, std::pow(3e7, random.fraction()));
      const double size = std::max(1.0, any_iota(random));
      const std::vector<Tile> tiles = tiles_over(surface, box, size);
      ASSERT_LE(tiles.size(), kMaxTiles);
      for (const Tile& tile : tiles) {
        ASSERT_TRUE(overlap(surface, tile.box, box));
        ASSERT_TRUE(holds(parent_of(surface, tile).box, tile.box));
      }
      Point point = point_in(box, random);
      if (surface.on_earth() && point.x >= 180) point.x -= 360;
      const Box cell = public_cell(surface, point, size);
      const auto holds_cell = [&](const Tile& tile) { return holds(tile.box, cell); };
      ASSERT_EQ(std::count_if(tiles.begin(), tiles.end(), holds_cell), 1);
    }
  }
}

}  // namespace
}  // namespace nvdd::test
