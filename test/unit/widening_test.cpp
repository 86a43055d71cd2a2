#include "core/search/widening.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/earth/box.hpp"
#include "core/search/rim_walk.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

constexpr Box kZone{{0, 0}, {1000, 1000}};
constexpr double kRadius = 707.1067811865476;

NearestSearch search_for(std::size_t k, bool has_costly_rounds, double r = INFINITY) {
  return {kPlane, kZone, k, r, has_costly_rounds};
}

double kth_distance(const Points& places, Point from, std::size_t k) {
  if (places.size() < k) return INFINITY;
  std::vector<double> distances;
  for (const Point place : places) distances.push_back(length(place - from));
  std::sort(distances.begin(), distances.end());
  return distances[k - 1];
}

Points within(const Points& places, double reach) {
  Points found;
  for (const Point place : places) {
    if (is_near(kPlane, kZone, place, reach)) found.push_back(place);
  }
  return found;
}

// The reach of each round.
std::vector<double> rounds(const NearestSearch& search, SampledDistance sampled,
                           const Points& places) {
  Widening widening(search, sampled);
  std::vector<double> reaches;
  Points found;
  do {
    found = within(places, reaches.emplace_back(widening.reach()));
  } while (!widening.is_enough({found, [&] { return kth_distance(found, {500, 500}, search.k); }}));
  return reaches;
}

TEST(Widening, EndsWithTheAnswerOfEveryUser) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double spread = 300 * std::pow(1000, random.fraction());
    Points places(300);
    for (Point& place : places) {
      place = {random.between(0, spread), random.between(-spread, spread)};
    }
    const NearestSearch search = search_for(1 + trial % 20, trial % 2 == 0);
    const std::vector<SampledDistance> samples{
        {}, {3 * spread, false}, {kth_distance(places, {500, 500}, search.k), true}};
    const Points found = within(places, rounds(search, samples[trial % 3], places).back());
    for (const Point user : {Point{0, 0}, Point{1000, 0}, Point{0, 1000}, Point{1000, 337}}) {
      ASSERT_EQ(kth_distance(found, user, search.k), kth_distance(places, user, search.k));
    }
  }
}

TEST(Widening, WhereAllIsDenseOneSmallRoundIsEnough) {
  Points grid;
  for (int x = -50; x < 100; ++x) {
    for (int y = -50; y < 100; ++y) grid.push_back({20.0 * x, 20.0 * y});
  }
  EXPECT_EQ(rounds(search_for(5, true), {20, true}, grid), std::vector{kRadius / 4});
}

TEST(Widening, AGuessThatSavesFewRowsIsNotMade) {
  EXPECT_DOUBLE_EQ(Widening(search_for(1, true), {400, true}).reach(), 400 + kRadius);
}

TEST(Widening, CostlyRoundsGrowFourfoldAndCheapOnesTwofold) {
  const Points far{{20000, 500}};
  const std::vector<double> costly = rounds(search_for(1, true), {}, far);
  const std::vector<double> cheap = rounds(search_for(1, false), {}, far);
  EXPECT_EQ(costly, (std::vector{kRadius, 4 * kRadius, 16 * kRadius, 64 * kRadius}));
  EXPECT_EQ(cheap.size(), 6U);
  EXPECT_EQ(cheap.back(), 32 * kRadius);
}

TEST(Widening, StopsAtRAndWhenThereAreTooFewPlaces) {
  EXPECT_EQ(rounds(search_for(3, true, 5000), {}, {}), (std::vector{kRadius, 4 * kRadius, 5000.0}));
  const std::vector<double> reaches = rounds(search_for(3, true), {}, {{1, 1}});
  EXPECT_EQ(reaches.back(), INFINITY);
  EXPECT_LE(reaches.size(), 10U);
}

TEST(Widening, AZoneOfOnePointGrowsToo) {
  NearestSearch search = search_for(1, false);
  search.zone = {{5, 5}, {5, 5}};
  EXPECT_GT(Widening(search, {}).reach(), 0);
}

TEST(Widening, NearTiesWidenTheProvenReachByLittle) {
  NearestSearch search = search_for(1, false);
  const double plain = Widening(search, {100, true}).proven_reach();
  search.near_tie_margin = widest_near_tie_margin;
  const double wider = Widening(search, {100, true}).proven_reach();
  EXPECT_GT(wider, plain + 2);
  EXPECT_LT(wider, plain + 20);
}

}  // namespace
}  // namespace nvdd::test
