#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "core/search/rim_walk.hpp"
#include "known_geodesics.hpp"

namespace nvdd::test {
namespace {

std::vector<Footprint> footprints_of(const Surface& surface, const Box& zone,
                                     const std::vector<Shape>& shapes) {
  const FootprintMaker maker(surface, zone, unchanged);
  std::vector<Footprint> places;
  places.reserve(shapes.size());
  for (const Shape& shape : shapes) {
    places.push_back(maker.of({surface, shape, {}, unchanged, true}));
  }
  return places;
}

double distance_to(const Surface& surface, const Shape& shape, Point user) {
  if (Region(surface, shape.polygons).covers(user)) return 0;
  std::vector<Path> edges;
  for_each_edge(shape, [&](Point from, Point to) { edges.push_back({from, to}); });
  return KnownGeodesics(surface).distance(user, nearest_point(surface, edges, user).value());
}

// Roads of up to 30 km, and plots of 200 m, around a point.
std::vector<Shape> any_shapes(Random& random, const Surface& surface, Point town) {
  KnownGeodesics geodesics(surface);
  const auto moved = [&](Point from, double most) {
    return geodesics.destination(from, random.between(0, 360), most * std::sqrt(random.fraction()));
  };
  std::vector<Shape> shapes;
  for (int i = 0; i < 30; ++i) {
    const Point start = moved(town, 4000);
    const double size = 30 * std::pow(1000, random.fraction());
    shapes.push_back({{{moved(start, size), start, moved(start, size)}}, {}});
    const Point corner = moved(town, 2000);
    shapes.push_back({{}, {{{corner, moved(corner, 300), moved(corner, 300)}}}});
  }
  return shapes;
}

TEST(ShapeWalk, PicksAllThatAreNeededAndFewOthers) {
  Random random(1);
  for (const auto& [surface, corner] : std::vector<std::pair<Surface, Point>>{
           {kPlane, {385000, 6672000}}, {kBall, {180, -60}}, {kBall, {10, 89.99}}}) {
    for (const double distance : {0.0, 3e4, 3e6, 1.5e7}) {
      KnownGeodesics geodesics(surface);
      const Box zone = grown(surface, {corner, corner}, 500);
      const std::vector<Shape> shapes = any_shapes(
          random, surface, geodesics.destination(corner, random.between(0, 360), distance));
      const auto k = static_cast<std::size_t>(random.between(1, 8));
      const std::vector<Footprint> places = footprints_of(surface, zone, shapes);
      const std::vector<bool> picked = among_nearest(surface, zone, places, k, geodesics);

      std::vector<bool> needed = within_reach(surface, zone, places, 0);
      const Ring corners = corners_of(zone);
      for (std::size_t step = 0; step < 120; ++step) {
        const Point start = corners[step % 4];
        const Point user =
            start + static_cast<double>(step - step % 4) / 120 * (corners[(step + 1) % 4] - start);
        std::vector<std::pair<double, std::size_t>> ranked;
        for (std::size_t i = 0; i < shapes.size(); ++i) {
          ranked.emplace_back(distance_to(surface, shapes[i], user), i);
        }
        std::sort(ranked.begin(), ranked.end());
        for (std::size_t i = 0; i < k; ++i) needed[ranked[i].second] = true;
      }
      for (std::size_t i = 0; i < needed.size(); ++i) EXPECT_TRUE(picked[i] || !needed[i]);
      EXPECT_LE(std::count(picked.begin(), picked.end(), true),
                std::count(needed.begin(), needed.end(), true) + 3);
    }
  }
}

TEST(ShapeWalk, MeasuresFarBuildingsHardlyMoreOftenThanTheirCentres) {
  class Counting : public KnownGeodesics {
   public:
    using KnownGeodesics::KnownGeodesics;
    double distance(Point from, Point to) override {
      ++calls;
      return KnownGeodesics::distance(from, to);
    }
    int calls = 0;
  };
  std::vector<Shape> buildings;
  std::vector<Footprint> centres;
  Random random(1);
  for (int i = 0; i < 1000; ++i) {
    const Point centre{random.between(24.9, 24.94), random.between(60.15, 60.17)};
    const Point half{2e-4, 1e-4};
    buildings.push_back({{}, {{corners_of({centre - half, centre + half})}}});
    centres.push_back({{centre, 0}});
  }
  const Surface earth = Surface::wgs84(Surface::kSphere);
  const Box zone{{27.98, -26.25}, {28.09, -26.15}};
  Counting for_buildings(kBall);
  Counting for_centres(kBall);
  among_nearest(earth, zone, footprints_of(earth, zone, buildings), 10, for_buildings);
  among_nearest(earth, zone, centres, 10, for_centres);
  EXPECT_LT(for_buildings.calls, 5 * for_centres.calls);
}

TEST(ShapeWalk, NeedsNoNeighbourOfTheAreasThatCoverTheZone) {
  std::vector<Shape> plots;
  for (const double x : {-100.0, 0.0, 100.0, 200.0}) {
    plots.push_back({{}, {{corners_of({{x, 0}, {x + 100, 900}})}}});
  }
  KnownGeodesics geodesics(kPlane);
  for (const auto& [east, expected] : {std::pair{90.0, std::vector{false, true, false, false}},
                                       std::pair{190.0, std::vector{false, true, true, false}}}) {
    const Box zone{{10, 400}, {east, 500}};
    EXPECT_EQ(among_nearest(kPlane, zone, footprints_of(kPlane, zone, plots), 1, geodesics),
              expected);
  }
}

TEST(WithinReach, JudgesALineByItsEdges) {
  const Box zone{{0, 0}, {100, 100}};
  const auto diagonal = [](double sum) {
    return Shape{{{{-1e5, 1e5 + sum}, {1e5 + sum, -1e5}}}, {}};
  };
  // These pass the zone's corner at 70.7 m and at 71.4 m.
  EXPECT_EQ(
      within_reach(kPlane, zone, footprints_of(kPlane, zone, {diagonal(300), diagonal(301)}), 71),
      (std::vector<bool>{true, false}));
}

}  // namespace
}  // namespace nvdd::test
