#include "core/search/route.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/cells/public.hpp"
#include "core/cells/route_zones.hpp"
#include "known_geodesics.hpp"

namespace nvdd::test {
namespace {

Path any_path(Random& random, const Surface& surface, Point start, double step, int vertices) {
  KnownGeodesics geodesics(surface);
  Path path{start};
  while (--vertices > 0) {
    path.push_back(
        geodesics.destination(path.back(), random.between(0, 360), step * random.fraction()));
  }
  return path;
}

// Calls check(surface, path) for walks, drives and flights, also at the edges of the map.
template <typename Check>
void for_many_routes(Random& random, Check check) {
  const std::vector<std::pair<Surface, Point>> starts{
      {kPlane, {385000, 6672000}}, {kPlane, {0, 0}},        {kSphere, {24.9, 60.2}},
      {kSphere, {180, -17}},       {kSphere, {10, 89.999}}, {kSphere, {0, 0}},
      {kSphere, {-60, -88}},       {kDegrees, {179.99, 66}}};
  for (const auto& [surface, start] : starts) {
    for (int i = 0; i < 40; ++i) {
      const double step = 30 * std::pow(5e5, random.fraction());
      check(surface, any_path(random, surface, start, step, i % 2 == 0 ? 2 : 12));
    }
  }
}

bool are_same(const std::vector<Box>& a, const std::vector<Box>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), is_same);
}

TEST(RouteZones, AreFewAndHoldEveryEdge) {
  Random random(1);
  for_many_routes(random, [](const Surface& surface, const Path& path) {
    const std::vector<Box> zones = route_zones(surface, {path}, 500);
    EXPECT_LE(zones.size(), kMostRouteZones);
    const Surface edges = surface.kind == Surface::kSphere ? surface : kPlane;
    for (std::size_t i = 1; i < path.size(); ++i) {
      for (int step = 0; step <= 100; ++step) {
        const Point point = point_of(edges, (step / 100.0) * vector_of(edges, path[i]) +
                                                (1 - step / 100.0) * vector_of(edges, path[i - 1]));
        ASSERT_TRUE(std::any_of(zones.begin(), zones.end(), [&](const Box& zone) {
          return overlap(edges, zone, {point, point});
        }));
      }
    }
  });
}

TEST(RouteZones, DependOnlyOnTheCellsOfTheVerticesWhicheverWayTheyRun) {
  Random random(2);
  for_many_routes(random, [&](const Surface& surface, const Path& path) {
    Path other;
    for (const Point vertex : path) {
      const Box cell = public_cell(surface, vertex, 500);
      other.insert(other.begin(), {random.between(cell.low.x, cell.high.x),
                                   random.between(cell.low.y, cell.high.y)});
    }
    EXPECT_TRUE(are_same(route_zones(surface, {path}, 500), route_zones(surface, {other}, 500)));
  });
}

TEST(RouteZones, AreTheFinestCellsOfWhichSixteenAreEnough) {
  const auto count_for = [](Point end) {
    return route_zones(kPlane, {{{100, 100}, end}}, 500).size();
  };
  EXPECT_EQ(count_for({200, 200}), 1U);
  EXPECT_EQ(count_for({1100, 1100}), 4U);
  EXPECT_EQ(count_for({16000, 100}), 16U);
  EXPECT_EQ(count_for({17000, 100}), 9U);
}

TEST(Route, FindsTheNearestPointThatBruteForceFinds) {
  Random random(3);
  for_many_routes(random, [&](const Surface& given, const Path& path) {
    const Surface surface = given.as_sphere();
    KnownGeodesics geodesics(surface);
    const Point place = any_path(random, surface, path.back(), 1e4, 2)[1];
    const Approach found = Route(surface, {path}).approach(place, INFINITY).value();
    EXPECT_NEAR(geodesics.distance(found.on_route, place),
                geodesics.distance(nearest_point(surface, {path}, place).value(), place), 1e-5);
  });
}

TEST(Route, GivesTheFirstOfSeveralCrossings) {
  const Route there_and_back(kPlane, {{{0, 0}, {100, 0}, {0, 0}}});
  const Shape fence{{{{70, -5}, {70, 5}, {30, 5}, {30, -5}}}, {}};
  const Approach found = there_and_back.approach(fence, 0).value();
  EXPECT_EQ(found.vertex, 0U);
  EXPECT_NEAR(found.on_route.x, 30, 1e-9);
  EXPECT_TRUE(found.on_route == found.on_place);
  EXPECT_FALSE(there_and_back.approach(Point{50, 2}, 1));
}

}  // namespace
}  // namespace nvdd::test
