#include "core/models/conceal.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "core/earth/frame.hpp"
#include "core/geometry/trig.hpp"
#include "core/models/sectors.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

void expect_promises(const Site& site, const Request& request, Random& random) {
  SCOPED_TRACE(describe(site, request.n, request.r) + ", model " +
               std::to_string(int(request.model)));
  const Surface& surface = site.surface;
  const Ring space = as_received(surface, conceal(surface, site.user, request, random));
  ASSERT_EQ(space.size(), std::size_t(request.n));
  EXPECT_TRUE(is_strictly_convex(surface, space));
  EXPECT_TRUE(covers_disk(surface, space, site.user, request.r));
  EXPECT_GT(clearance(surface, anonymity_zone(surface, space, 0), site.user), 0);
  EXPECT_GT(clearance(surface, anonymity_zone(surface, space, request.r), site.user), 0);
}

TEST(Conceal, KeepsItsPromisesEverywhere) {
  Random random(1);
  for (const Site& site : sites()) {
    for (const Model model : kConcealingModels) {
      for (int n = 3; n <= 32; ++n) {
        for (const double r : {1.0, std::sqrt(site.largest_radius), site.largest_radius}) {
          expect_promises(site, {n, r, model, std::nullopt}, random);
        }
      }
    }
  }
}

TEST(Conceal, KeepsThemAtTheLimitsOfItsParameters) {
  Random random(2);
  for (const Site& site : {Site{kPlane, {1e7, 1e7}, 0}, Site{kSphere, {179.9, 88}, 0}}) {
    for (const Model model : kConcealingModels) {
      for (int trial = 0; trial < 200; ++trial) {
        const int n = 3 + trial % 4;
        expect_promises(site, {n, 2e5, model, std::nullopt, 0.1, 10}, random);
        expect_promises(site, {n, 1, model, 2e5, 0, 1.000001}, random);
        expect_promises(site, {n, 2e5, model, 1.0}, random);
        expect_promises(site, {n, 0, model, 50.0, 0.1, 10}, random);
      }
    }
  }
}

TEST(Conceal, RefusesDegreesThatWouldReachAPole) {
  Random random(3);
  for (const Point user : {Point{0, 90}, Point{45, -89.999}}) {
    EXPECT_NE(error_of([&] {
                conceal(kDegrees, user, {5, 1000, Model::kII, {}}, random);
              }).find("pole"),
              std::string::npos);
  }
}

// How far the angles of a space, in the gnomonic frame at `centre`, are from being all equal.
double misfit(const Ring& space, Point centre) {
  const Sectors sectors = Sectors::of(Frame::around(kSphere, centre).project(space));
  double sum = 0;
  for (std::size_t i = 0; i < sectors.n; ++i) {
    sum += std::pow(angle_of(sectors.angles[i]) - 360 / double(sectors.n), 2);
  }
  return sum;
}

// The attack of an observer who knows that the angles are equal in some frame: a pattern search
// for its centre. It starts at the user, so it cannot fail for want of a good start.
double metres_from_fitted_centre(const Ring& space, Point user) {
  const Frame frame = Frame::around(kSphere, user);
  Point best{0, 0};
  for (double step = 2000; step > 1;) {
    const Point before = best;
    for (int bearing = 0; bearing < 360; bearing += 15) {
      const Point trial = before + step * direction(bearing);
      if (misfit(space, frame.unproject(trial)) < misfit(space, frame.unproject(best))) {
        best = trial;
      }
    }
    if (best == before) step /= 2;
  }
  return length(best);
}

TEST(Conceal, FittingTheFrameDoesNotFindTheUser) {
  constexpr double kRadius = 50000;
  const Point user{24.944, 60.171};
  Random random(4);
  for (const Model model : {Model::kUniform, Model::kII}) {
    std::vector<double> ours;
    for (int trial = 0; trial < 15; ++trial) {
      const Request request{6, kRadius, model, std::nullopt};
      ours.push_back(metres_from_fitted_centre(conceal(kSphere, user, request, random), user));
      // The same shape laid out around the user, to show that the attack works.
      const Ring naive =
          Frame::around(kSphere, user).unproject(conceal(kPlane, {0, 0}, request, random));
      EXPECT_LT(metres_from_fitted_centre(naive, user), 2);
    }
    std::sort(ours.begin(), ours.end());
    EXPECT_GT(ours[ours.size() / 2], 0.3 * kRadius);
  }
}

TEST(Conceal, TheFrameOfASpaceIsTheOneThatItWasDrawnIn) {
  Random random(5);
  for (const Surface& surface : {kSphere, kDegrees}) {
    for (const Model model : {Model::kUniform, Model::kII}) {
      const Ring space = conceal(surface, {10, 55}, {7, 1e5, model, std::nullopt}, random);
      const Sectors sectors = Sectors::of(Frame::of(surface, space).project(space));
      for (std::size_t i = 0; i < sectors.n; ++i) {
        EXPECT_NEAR(angle_of(sectors.angles[i]), 360.0 / 7, 1e-4);
      }
    }
  }
}

TEST(Conceal, LeavesNoLowBitsThatDependOnTheArithmetic) {
  Random random(6);
  for (const Point vertex : conceal(kPlane, {0.1, 0.3}, {5, 1, Model::kUniform, {}}, random)) {
    EXPECT_EQ(std::fmod(vertex.x, 0x1p-34), 0);
    EXPECT_EQ(std::fmod(vertex.y, 0x1p-34), 0);
  }
}

}  // namespace
}  // namespace nvdd::test
