#include "core/earth/circle.hpp"

#include <algorithm>
#include <vector>

#include "core/models/ncd.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

bool holds(const Surface& surface, const Circle& circle, Point point) {
  return circle_about(surface, circle.centre, {point}).radius <= circle.radius;
}

TEST(Circle, ThePolygonCoversIt) {
  for (const Surface& surface : {kPlane, kSphere}) {
    const Ring polygon = covering_polygon(surface, {{179, 80}, 3e6}, 16).value();
    EXPECT_TRUE(covers_disk(surface, polygon, {179, 80}, 2999999));
    EXPECT_FALSE(covers_disk(surface, polygon, {179, 80}, 3000001));
  }
}

TEST(Ncd, EveryDiskHoldsTheUserAndTogetherTheyCoverTheDisk) {
  Random random(2);
  const Point user{180, 70};
  for (const Surface& surface : {kPlane, kSphere}) {
    for (int n = 3; n <= 32; ++n) {
      const double r = n % 2 == 0 ? 2e5 : 1;
      const std::vector<Circle> disks = conceal_ncd(surface, user, n, r, random);
      ASSERT_EQ(disks.size(), std::size_t(n));
      for (const Circle& disk : disks) EXPECT_TRUE(holds(surface, disk, user));
      for (int bearing = 0; bearing < 360; ++bearing) {
        const Point rim = destination(surface, user, r, bearing);
        EXPECT_TRUE(std::any_of(disks.begin(), disks.end(),
                                [&](const Circle& disk) { return holds(surface, disk, rim); }));
      }
    }
  }
}

}  // namespace
}  // namespace nvdd::test
