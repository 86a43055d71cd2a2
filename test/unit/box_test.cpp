#include "core/earth/box.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "core/earth/region.hpp"
#include "core/earth/shape.hpp"
#include "core/search/distance_bounds.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

Box any_box(Random& random) {
  const Point low{random.between(-180, 180), random.between(-90, 80)};
  const Point size{std::pow(300, random.between(-1, 1)), std::pow(10, random.between(-2, 1))};
  return {low, low + size};
}

TEST(Box, GrownItHoldsEveryDiskInBothConventionsOfLongitude) {
  Random random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const Box box = any_box(random);
    const double distance = std::pow(2e7, random.fraction());
    const std::vector<Box> copies = copies_of(kDegrees, grown(kDegrees, box, distance));
    const Point start = corners_of(box)[trial % 4];
    for (int bearing = 0; bearing < 360; bearing += 20) {
      const Point rim = destination(kDegrees, start, 0.999999 * distance, bearing);
      for (const double west : {-360.0, -180.0, 0.0}) {
        const Point stored{rim.x - 360 * std::floor((rim.x - west) / 360), rim.y};
        EXPECT_TRUE(std::any_of(copies.begin(), copies.end(), [&](const Box& copy) {
          return clearance(kPlane, corners_of(copy), stored) >= 0;
        }));
      }
    }
  }
}

TEST(Box, ItsAxisExtremesSpanEveryDisk) {
  Random random(2);
  for (int trial = 0; trial < 1000; ++trial) {
    const Box box = any_box(random);
    const double distance = std::pow(2e7, random.fraction());
    const Points extremes = axis_extremes(kSphere, box, distance);
    for (int i = 0; i < 30; ++i) {
      const Point start = i < 16 ? corners_of(box)[i % 4] : point_in(box, random);
      const Triple rim =
          on_unit_sphere(destination(kSphere, start, distance, random.between(0, 360)));
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto along = [&](Point point) { return on_unit_sphere(point)[axis] - rim[axis]; };
        EXPECT_TRUE(std::any_of(extremes.begin(), extremes.end(),
                                [&](Point p) { return along(p) > -1e-12; }));
        EXPECT_TRUE(std::any_of(extremes.begin(), extremes.end(),
                                [&](Point p) { return along(p) < 1e-12; }));
      }
    }
  }
}

TEST(Box, BoundsFollowGreatCirclesPolesAndTheAntimeridian) {
  const Box arc = bounds_of(kSphere, Ring{{170, 60}, {-150, 60}, {-170, 50}});
  EXPECT_EQ(arc.low, (Point{170, 50}));
  EXPECT_EQ(arc.high.x, 210);
  EXPECT_NEAR(arc.high.y, 61.518762, 1e-6);  // atan(tan 60 / cos 20)

  const Box cap = bounds_of(kSphere, Ring{{0, -80}, {-120, -80}, {120, -80}});
  EXPECT_EQ(cap.low, (Point{-180, -90}));
  EXPECT_EQ(cap.high, (Point{180, -80}));

  const Box islands = bounds_of(
      kDegrees, Polygons{{corners_of({{-179, 0}, {-178, 1}}), corners_of({{177, 2}, {178, 3}})}});
  EXPECT_EQ(islands.low, (Point{177, 0}));
  EXPECT_EQ(islands.high, (Point{182, 3}));
}

TEST(Region, KnowsBaysHolesAndEdges) {
  const Polygons polygons{{{{0, 0}, {8, 0}, {8, 8}, {4, 4}, {0, 8}}},
                          {{0, corners_of({{1, 1}, {2, 2}})}}};
  for (const Surface& surface : {kPlane, kDegrees, kSphere}) {
    const Region region(surface, polygons);
    for (const Point in : {Point{3, 3}, {0, 3}, {4, 0}, {1, 1.5}, {8, 8}}) {
      EXPECT_TRUE(region.covers(in));
    }
    for (const Point out : {Point{4, 6}, {1.5, 1.5}, {-1e-9, 3}, {-177, -3}}) {
      EXPECT_FALSE(region.covers(out));
    }
  }
}

TEST(Shape, AMappedPathStopsAtATearAndAtTheEndOfTheMap) {
  const PointMap map = [](const Points& points) {
    std::vector<std::optional<Point>> images;
    for (const Point p : points) {
      images.push_back(p.x > 1800 ? std::nullopt : std::optional(Point{p.x, p.x > 700 ? 1e7 : 0}));
    }
    return images;
  };
  const std::vector<Path> paths =
      mapped_paths(kPlane, outline_within(kPlane, {{{{0, 0}, {4000, 0}}}, {}}, {}), map);
  ASSERT_EQ(paths.size(), 2U);
  EXPECT_NEAR(paths[0].back().x, 700, 1e-3);
  EXPECT_NEAR(paths[1].front().x, 700, 1e-3);
  EXPECT_NEAR(paths[1].back().x, 1800, 1e-3);
}

TEST(DistanceBounds, NoPlaceBeyondTheReachIsAmongTheNearest) {
  Random random(3);
  const Box zone{{0, 0}, {10, 5}};
  for (int trial = 0; trial < 300; ++trial) {
    Points places(4 + trial);
    for (Point& place : places) place = point_in({{-20, -20}, {30, 25}}, random);
    const std::size_t k = 1 + trial % 4;
    const double reach = reach_proven_on_rim(kPlane, zone, places, k);
    for (int i = 0; i < 50; ++i) {
      const Point user{random.between(0, 10), i % 2 == 0 ? 0 : random.between(0, 5)};
      std::sort(places.begin(), places.end(),
                [&](Point a, Point b) { return length(a - user) < length(b - user); });
      const std::vector<bool> kept = possible_answers(kPlane, user, places, INFINITY, k);
      EXPECT_EQ(std::size_t(std::count(kept.begin(), kept.end(), true)), k);
      for (std::size_t j = 0; j < k; ++j) {
        const Point inside{std::clamp(places[j].x, 0.0, 10.0), std::clamp(places[j].y, 0.0, 5.0)};
        EXPECT_LE(length(places[j] - inside), reach);
        EXPECT_TRUE(kept[j]);
      }
    }
  }
}

}  // namespace
}  // namespace nvdd::test
