#include "core/search/rim_walk.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/earth/box.hpp"
#include "core/search/distant.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

// A sphere has geodesics that a test can compute. The integration tests cover the spheroid.
const Surface kBall{Surface::kSphere, 6371000, 6371000};

class KnownGeodesics final : public Geodesics {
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

struct Scene {
  Surface surface;
  Box zone;
  Points places;
};

// A town of 200 places, 3 km across, at some distance from a zone of about 1 km.
Scene any_scene(Random& random, const Surface& surface, Point corner, double distance) {
  KnownGeodesics geodesics(surface);
  Scene scene{surface, grown(surface, {corner, corner}, 500), {}};
  const Point town = geodesics.destination(corner, random.between(0, 360), distance);
  for (int i = 0; i < 200; ++i) {
    scene.places.push_back(
        geodesics.destination(town, random.between(0, 360), 1500 * std::sqrt(random.fraction())));
  }
  return scene;
}

// The places in the zone, and the k nearest of 1,200 points on its rim.
std::vector<bool> brute_force(const Scene& scene, std::size_t k) {
  KnownGeodesics geodesics(scene.surface);
  std::vector<bool> is_needed(scene.places.size());
  for (std::size_t i = 0; i < is_needed.size(); ++i) {
    is_needed[i] = overlap(scene.surface, scene.zone, {scene.places[i], scene.places[i]});
  }
  const Ring corners = corners_of(scene.zone);
  std::vector<std::pair<double, std::size_t>> ranked(scene.places.size());
  for (std::size_t step = 0; step < 1200; ++step) {
    const Point start = corners[step % 4];
    const Point user =
        start + static_cast<double>(step - step % 4) / 1200 * (corners[(step + 1) % 4] - start);
    for (std::size_t i = 0; i < ranked.size(); ++i) {
      ranked[i] = {geodesics.distance(user, scene.places[i]), i};
    }
    std::partial_sort(ranked.begin(), ranked.begin() + static_cast<long>(k), ranked.end());
    for (std::size_t i = 0; i < k; ++i) is_needed[ranked[i].second] = true;
  }
  return is_needed;
}

std::vector<bool> walk(const Scene& scene, std::size_t k) {
  std::vector<Circle> circles;
  for (const Point place : scene.places) circles.push_back({place, 0});
  KnownGeodesics geodesics(scene.surface);
  return among_nearest(scene.surface, scene.zone, circles, k, geodesics);
}

double count_of(const std::vector<bool>& marks) {
  return static_cast<double>(std::count(marks.begin(), marks.end(), true));
}

TEST(RimWalk, PicksAllThatAreNeededAndFewOthers) {
  Random random(1);
  for (const auto& [surface, corner] : std::vector<std::pair<Surface, Point>>{
           {kPlane, {385000, 6672000}}, {kBall, {180, -60}}, {kBall, {10, 89.99}}}) {
    for (const double distance : {0.0, 2e3, 3e4, 6e5}) {
      const Scene scene = any_scene(random, surface, corner, distance);
      const auto k = static_cast<std::size_t>(random.between(1, 12));
      const std::vector<bool> needed = brute_force(scene, k);
      const std::vector<bool> picked = walk(scene, k);
      for (std::size_t i = 0; i < needed.size(); ++i) EXPECT_TRUE(picked[i] || !needed[i]);
      EXPECT_LE(count_of(picked), 1.1 * count_of(needed) + 2);
    }
  }
}

TEST(RimWalk, TellsTheNearEdgeOfATownFromTheOtherSideOfTheEarth) {
  Random random(2);
  const Scene scene = any_scene(random, kBall, {24, 60}, 1.9e7);
  const std::vector<bool> needed = brute_force(scene, 3);
  const std::vector<bool> picked = walk(scene, 3);
  for (std::size_t i = 0; i < needed.size(); ++i) EXPECT_TRUE(picked[i] || !needed[i]);
  EXPECT_LT(count_of(picked), 15);
}

// The last place is the nearest only along 2 cm of the rim, which no halving comes across.
TEST(RimWalk, KeepsAPlaceThatIsNeededOnlyForASliver) {
  const Scene scene{kPlane, {{0, 0}, {1024, 1024}}, {{270.3, -40}, {330.3, -40}, {300.3, -49.994}}};
  EXPECT_TRUE(walk(scene, 1)[2]);
}

// The south side of this zone bulges by 4 km from the straight line between its corners.
TEST(RimWalk, FollowsAParallel) {
  for (int step = 1; step < 40; ++step) {
    const double x = 0.2 * step;
    const Scene scene{kBall, {{0, 60}, {8, 64}}, {{x, 59.99999}, {x, 60.00002}, {x, 60.0001}}};
    EXPECT_TRUE(walk(scene, 1)[0]) << x;
  }
}

TEST(RimWalk, KeepsEveryTieAndEveryPlaceOfUnknownExtent) {
  KnownGeodesics geodesics(kPlane);
  const std::vector<Circle> places{{{50, 0}, 0},       {{50, 0}, 0},    {{90, 0}, 0},
                                   {{0, 0}, INFINITY}, {{NAN, NAN}, 0}, {{200, 0}, 160}};
  EXPECT_EQ(among_nearest(kPlane, {{0, 0}, {1, 1}}, places, 1, geodesics),
            (std::vector<bool>{true, true, false, true, false, true}));
}

TEST(WithinReach, HasRoundCornersAndCrossesTheAntimeridian) {
  KnownGeodesics geodesics(kBall);
  const Box zone{{179.9, 70}, {180, 70.1}};
  for (int bearing = 5; bearing < 90; bearing += 10) {
    const std::vector<Circle> places{{geodesics.destination(zone.high, bearing, 4999), 0},
                                     {geodesics.destination(zone.high, bearing, 5001), 0},
                                     {geodesics.destination(zone.high, bearing, 5100), 101}};
    EXPECT_EQ(within_reach(kBall, zone, places, 5000), (std::vector<bool>{true, false, true}));
  }
}

TEST(Distant, TheCircleHoldsAllThatAreNeededAndLittleOfTheTown) {
  Random random(3);
  for (const Surface& surface : {kPlane, kBall}) {
    for (const double distance : {1e4, 3e4, 6e5}) {
      const Scene scene = any_scene(random, surface, {179.999, 60}, distance);
      KnownGeodesics geodesics(surface);
      const Points known_places =
          nearer_set(surface, middle_of(surface, scene.zone), {}, scene.places, 5);
      const Circle circle =
          circle_of_nearest(surface, scene.zone, 0, known_places, geodesics).value().circle;
      const std::vector<bool> needed = brute_force(scene, 5);
      std::vector<bool> is_inside(needed.size());
      for (std::size_t i = 0; i < needed.size(); ++i) {
        is_inside[i] = geodesics.distance(circle.centre, scene.places[i]) <= circle.radius;
        EXPECT_TRUE(is_inside[i] || !needed[i]);
      }
      EXPECT_LT(count_of(is_inside), 25);
    }
  }
}

TEST(Distant, ACircleAroundAnOvalHoldsItAndTouchesIt) {
  const auto oval_at = [](double bearing) {
    return Point{2e6 * direction(bearing).y, 6e5 * direction(bearing).x};
  };
  const Outline outline = [&](const std::vector<double>& bearings) {
    Points points(bearings.size());
    std::transform(bearings.begin(), bearings.end(), points.begin(), oval_at);
    return points;
  };
  for (const double bearing : {0.0, 17.0, 45.0, 90.0, 200.0}) {
    const Circle circle = circle_around(kPlane, outline, bearing).value();
    for (int step = 0; step < 36000; ++step) {
      ASSERT_LE(length(oval_at(step / 100.0) - circle.centre), circle.radius);
    }
    EXPECT_GT(length(oval_at(bearing) - circle.centre), 0.9999 * circle.radius);
  }
}

TEST(Distant, APlaceInBothListsCountsOnce) {
  EXPECT_EQ(nearer_set(kPlane, {0, 0}, {{1, 0}, {9, 0}}, {{1, 0}, {5, 0}, {NAN, NAN}}, 2),
            (Points{{1, 0}, {5, 0}}));
  EXPECT_EQ(nearer_set(kPlane, {0, 0}, {{1, 0}}, {{1, 0}}, 2), Points());
}

}  // namespace
}  // namespace nvdd::test
