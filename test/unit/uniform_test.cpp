#include "core/models/uniform.hpp"

#include <cmath>
#include <vector>

#include "core/earth/frame.hpp"
#include "core/geometry/trig.hpp"
#include "core/models/conceal.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

// Maps the user's place in the zone given r to two numbers that are independent and uniform in
// [0, 1) if the place is: the share of the area swept from the ring's first vertex, and the share
// nearer the middle. Returns Pearson's statistic over an 8 by 8 grid of them.
double unevenness(const Surface& surface, Point user, const Request& request) {
  Random random(1);
  std::vector<int> counts(64);
  for (int trial = 0; trial < 4000; ++trial) {
    const Ring space = conceal(surface, user, request, random);
    const Frame frame = Frame::of(surface, space);
    const Ring zone = frame.project(anonymity_zone(surface, space, request.r));
    const Point middle = vertex_mean(zone);
    const Point p = frame.project(user) - middle;
    double swept = 0;
    for (std::size_t step = 0; step < zone.size(); ++step) {
      const std::size_t i = (least_vertex(zone) + step) % zone.size();
      const Point a = zone[i] - middle;
      const Point b = zone[next_index(i, zone.size())] - middle;
      const double toward_a = cross(p, b) / cross(a, b);
      const double toward_b = cross(a, p) / cross(a, b);
      const double share = cross(a, b) / 2 / signed_area(zone);
      if (toward_a >= 0 && toward_b >= 0) {
        const double outward = toward_a + toward_b;
        ++counts.at(std::size_t(8 * (swept + share * toward_b / outward)) * 8 +
                    std::size_t(8 * outward * outward));
        break;
      }
      swept += share;
    }
  }
  return chi_square(counts);
}

constexpr double kCriticalValue = 103.4;  // 63 degrees of freedom, p = 0.001

TEST(Uniform, WedgesGiveTheShapeThatTheWholeZoneDoes) {
  Random random(2);
  for (int trial = 0; trial < 3000; ++trial) {
    const Surface& surface = trial % 2 == 0 ? kPlane : kSphere;
    Request request{3 + trial / 2 % 30, std::pow(2e5, random.fraction()) - 1, Model::kUniform,
                    0.1 * std::pow(2e6, random.fraction())};
    const double by_wedges = draw_uniform(surface, request, random).lambda;
    request.is_seeded = true;
    EXPECT_NEAR(by_wedges / draw_uniform(surface, request, random).lambda, 1, 1e-10);
  }
}

TEST(Uniform, PutsTheUserAnywhereInTheZoneAlike) {
  for (const int n : {3, 4, 5, 6, 9}) {
    EXPECT_LT(unevenness(kPlane, {3e5, 7e6}, {n, 100, Model::kUniform, {}}), kCriticalValue) << n;
  }
  EXPECT_LT(unevenness(kPlane, {0, 0}, {5, 0, Model::kUniform, 10.0}), kCriticalValue);
  EXPECT_LT(unevenness(kSphere, {180, 30}, {5, 2e5, Model::kUniform, {}}), kCriticalValue);
  EXPECT_LT(unevenness(kDegrees, {25, 70}, {5, 5e4, Model::kUniform, 1e5}), kCriticalValue);
}

TEST(Uniform, ModelIIFailsTheSameTest) {
  EXPECT_GT(unevenness(kPlane, {3e5, 7e6}, {5, 100, Model::kII, {}}), 100 * kCriticalValue);
}

TEST(Uniform, TheZoneHasTheAreaAskedFor) {
  Random random(2);
  for (int n = 3; n <= 32; ++n) {
    for (const double r : {0.0, 0.01, 40.0, 100.0, 1e6}) {
      const Ring space = conceal(kPlane, {1e7, 1e7}, {n, r, Model::kUniform, 100.0}, random);
      const double ratio = signed_area(anonymity_zone(kPlane, space, r)) / (kPi * 100 * 100);
      EXPECT_GE(ratio, 1);
      EXPECT_LE(ratio, 1.00001);
    }
  }
}

TEST(Uniform, CostsLittleOverTheFloor) {
  Random random(3);
  const auto over_floor = [&](int n) {
    return signed_area(conceal(kPlane, {0, 0}, {n, 1, Model::kUniform, {}}, random)) / (4 * kPi);
  };
  EXPECT_NEAR(over_floor(3), 1.31, 0.005);
  EXPECT_NEAR(over_floor(4), 1.13, 0.005);
  EXPECT_NEAR(over_floor(5), 1.08, 0.005);
  EXPECT_NEAR(over_floor(6), 1.05, 0.005);
}

TEST(Uniform, ItsSizeOnTheEarthDoesNotShowTheLatitude) {
  Random random(4);
  for (const Surface& surface : {kSphere, kDegrees}) {
    const auto flat_area = [&](double latitude) {
      const Ring space = conceal(surface, {0, latitude}, {5, 5e4, Model::kUniform, {}}, random);
      return signed_area(Frame::of(surface, space).project(space));
    };
    EXPECT_NEAR(flat_area(0) / flat_area(75), 1, 1e-7);
  }
}

}  // namespace
}  // namespace nvdd::test
