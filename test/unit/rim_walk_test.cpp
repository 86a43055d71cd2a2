#include "core/search/rim_walk.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/earth/box.hpp"
#include "core/search/distant.hpp"
#include "core/search/narrowing.hpp"
#include "known_geodesics.hpp"

namespace nvdd::test {
namespace {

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
  std::vector<Footprint> circles;
  for (const Point place : scene.places) circles.push_back({{place, 0}});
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
      EXPECT_LE(count_of(picked), 1.02 * count_of(needed) + 2);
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
  const std::vector<Footprint> places{{{{50, 0}, 0}},       {{{50, 0}, 0}},
                                      {{{90, 0}, 0}},       Footprint::anywhere(),
                                      Footprint::nowhere(), {{{200, 0}, 160}}};
  EXPECT_EQ(among_nearest(kPlane, {{0, 0}, {1, 1}}, places, 1, geodesics),
            (std::vector<bool>{true, true, false, true, false, true}));
}

TEST(RimWalk, ACircleRulesNoPlaceOut) {
  KnownGeodesics geodesics(kPlane);
  EXPECT_EQ(among_nearest(kPlane, {{0, 0}, {1, 1}}, {{{{5, 0}, 1}}, {{{90, 0}, 0}}, {{{99, 0}, 0}}},
                          1, geodesics),
            (std::vector<bool>{true, true, false}));
}

// A query plan decides which surplus places a search reads, and a hidden row can change the plan.
TEST(RimWalk, PicksTheSameWithoutThePlacesThatItDrops) {
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    Scene scene = any_scene(random, kBall, {24, 60}, 100 * std::pow(2e5, random.fraction()));
    const auto k = static_cast<std::size_t>(random.between(1, 40));
    const std::vector<bool> picked = walk(scene, k);
    Scene fewer{scene.surface, scene.zone, {}};
    std::vector<bool> expected;
    for (std::size_t i = 0; i < picked.size(); ++i) {
      if (!picked[i] && random.fraction() < 0.7) continue;
      fewer.places.push_back(scene.places[i]);
      expected.push_back(picked[i]);
    }
    EXPECT_EQ(walk(fewer, k), expected);
  }
}

TEST(Narrowing, FindsTheNeededPlacesOfADistantCountryInAFewOfItsRows) {
  Random random(5);
  KnownGeodesics geodesics(kBall);
  for (const Point user : {Point{139, 35}, Point{-70, -30}, Point{-156, -64}, Point{19, 59}}) {
    Scene scene{kBall, grown(kBall, {user, user}, 500), {}};
    for (int i = 0; i < 20000; ++i) {
      scene.places.push_back({random.between(21, 30), random.between(60, 68)});
    }
    // Half of the places are there twice, and each must count as two, however often it is shown.
    for (std::size_t i = 0; i < 10000; ++i) scene.places.push_back(Point(scene.places[i]));
    const auto in_box = [&](const Box& box, std::size_t most) {
      Probe probe{{}, false};
      for (const Point place : scene.places) {
        if (!meet(box, {place, place})) continue;
        probe.has_more = probe.places.size() == most;
        if (probe.has_more) break;
        probe.places.push_back({{place, 0}});
      }
      return probe;
    };
    std::size_t rows_read = 0;
    const auto probe = [&](const Box& box) {
      Probe first = in_box(box, rows_to_probe(10));
      rows_read += first.places.size();
      return first;
    };
    const auto may_hold = [&](std::vector<Footprint>& known, const std::vector<Box>& boxes) {
      std::vector<Footprint> all;
      all.reserve(boxes.size() + known.size());
      for (const Box& box : boxes) all.push_back(footprint_of(kBall, box, 1));
      all.insert(all.end(), known.begin(), known.end());
      return among_nearest(kBall, scene.zone, all, 10, geodesics);
    };
    const std::vector<Box> boxes =
        narrowed({kBall, kBall, 1, probe, [](const Box& box) { return box; }, may_hold}, {});
    const std::vector<bool> needed = walk(scene, 10);
    for (std::size_t i = 0; i < needed.size(); ++i) {
      const auto holds_it = [&](const Box& box) {
        return meet(box, {scene.places[i], scene.places[i]});
      };
      EXPECT_TRUE(!needed[i] || std::any_of(boxes.begin(), boxes.end(), holds_it));
    }
    for (const Box& box : boxes) rows_read += in_box(box, SIZE_MAX).places.size();
    EXPECT_LT(rows_read, 6000U) << user.x;
  }
}

TEST(WithinReach, HasRoundCornersAndCrossesTheAntimeridian) {
  KnownGeodesics geodesics(kBall);
  const Box zone{{179.9, 70}, {180, 70.1}};
  for (int bearing = 5; bearing < 90; bearing += 10) {
    const std::vector<Footprint> places{{{geodesics.destination(zone.high, bearing, 4999), 0}},
                                        {{geodesics.destination(zone.high, bearing, 5001), 0}},
                                        {{geodesics.destination(zone.high, bearing, 5100), 101}}};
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
          nearest_k_of_either(surface, middle_of(surface, scene.zone), {}, scene.places, 5);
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
  EXPECT_EQ(nearest_k_of_either(kPlane, {0, 0}, {{1, 0}, {9, 0}}, {{1, 0}, {5, 0}, {NAN, NAN}}, 2),
            (Points{{1, 0}, {5, 0}}));
  EXPECT_EQ(nearest_k_of_either(kPlane, {0, 0}, {{1, 0}}, {{1, 0}}, 2), Points());
}

}  // namespace
}  // namespace nvdd::test
