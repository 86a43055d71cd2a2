#include <algorithm>
#include <cmath>
#include <vector>

#include "core/earth/antimeridian.hpp"
#include "core/geometry/trig.hpp"
#include "core/models/conceal.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

Ring regular(int n) {
  Ring ring;
  for (int i = 0; i < n; ++i) ring.push_back(direction(360.0 * i / n));
  return ring;
}

// Each vertex twice, and two more along each edge.
Ring padded(const Ring& ring) {
  Ring longer;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Point edge = ring[next_index(i, ring.size())] - ring[i];
    longer.insert(longer.end(), {ring[i] + 0.1 * edge, ring[i] + 0.7 * edge});
    longer.insert(longer.end(), 2, ring[next_index(i, ring.size())]);
  }
  return longer;
}

TEST(Zone, OfARegularHexagonIsTheHexagonOfItsStrips) {
  // Each strip is one side wide, so the zone has an apothem of 1/2.
  EXPECT_NEAR(signed_area(anonymity_zone(kPlane, regular(6), 0)), std::sqrt(3) / 2, 1e-12);
}

TEST(Zone, OfARectangleIsItselfAndShrinksByR) {
  const Ring rectangle = corners_of({{0.1, 0.1}, {10.1, 4.1}});
  EXPECT_TRUE(std::is_permutation(rectangle.begin(), rectangle.end(),
                                  anonymity_zone(kPlane, rectangle, 0).begin()));
  EXPECT_NEAR(signed_area(anonymity_zone(kPlane, rectangle, 1)), 16, 1e-12);
  EXPECT_TRUE(anonymity_zone(kPlane, rectangle, 2).empty());
  EXPECT_TRUE(anonymity_zone(kPlane, rectangle, 1e20).empty());
}

TEST(Zone, IsEmptyWhereTheStripsDoNotMeet) {
  EXPECT_TRUE(anonymity_zone(kPlane, {{0, 0}, {1, 0}, {101, 1}, {100, 1}}, 0).empty());
}

TEST(Zone, IgnoresWindingAndRedundantVertices) {
  Random random(1);
  for (int n = 3; n <= 32; ++n) {
    const Ring space = conceal(kPlane, {1e7, -1e7}, {n, 50, Model::kIIIAlpha, {}}, random);
    Ring untidy = padded(space);
    std::reverse(untidy.begin(), untidy.end());
    EXPECT_NEAR(signed_area(anonymity_zone(kPlane, untidy, 0)) /
                    signed_area(anonymity_zone(kPlane, space, 0)),
                1, 1e-6);
  }
}

TEST(Zone, RefusesWhatIsNotConvex) {
  const Ring five = regular(5);
  const Ring three = regular(3);
  const std::vector<Ring> rings{{{0, 0}, {4, 0}, {4, 4}, {2, 3.999}, {0, 4}},
                                {{0, 0}, {4, 4}, {4, 0}, {0, 4}},
                                {{0, 0}, {4, 0}, {6, 0}, {4, 0}, {4, 4}, {0, 4}},
                                {five[0], five[2], five[4], five[1], five[3]},
                                {three[0], three[1], three[2], three[0], three[1], three[2]}};
  for (const Ring& ring : rings) {
    EXPECT_EQ(error_of([&] { anonymity_zone(kPlane, ring, 0); }), "polygon is not convex");
  }
  EXPECT_EQ(error_of([] {
              anonymity_zone(kPlane, {{0, 0}, {1, 1}, {2, 2}}, 0);
            }),
            "polygon has no area");
  EXPECT_EQ(error_of([] {
              anonymity_zone(kPlane, {{1, 1}, {1, 1}, {1, 1}}, 0);
            }),
            "polygon has no area");
}

TEST(Antimeridian, CuttingKeepsTheAreaAndJoiningUndoesIt) {
  for (const double middle : {180.0, -180.0, 179.0000001, -180.9999999}) {
    Ring ring = regular(6);
    for (Point& vertex : ring) vertex.x += middle;
    const std::vector<Ring> parts = cut_at_antimeridian(ring);
    ASSERT_EQ(parts.size(), 2U);
    EXPECT_EQ(bounding_box(parts[0]).high.x, 180);
    EXPECT_EQ(bounding_box(parts[1]).low.x, -180);
    EXPECT_NEAR(signed_area(parts[0]) + signed_area(parts[1]), signed_area(ring), 1e-11);
    const Ring joined = single_ring(kDegrees, {{parts[1], parts[0]}});
    EXPECT_EQ(joined.size(), 6U);
    EXPECT_NEAR(signed_area(joined), signed_area(ring), 1e-11);
  }
}

TEST(Antimeridian, OtherPairsAreNotJoined) {
  const Ring east = corners_of({{179, 0}, {180, 1}});
  for (const Box& other : {Box{{-180, 0}, {-179, 2}}, Box{{10, 0}, {11, 1}}}) {
    EXPECT_EQ(error_of([&] { joined_at_antimeridian(east, corners_of(other)); }),
              "polygon has several parts");
  }
}

}  // namespace
}  // namespace nvdd::test
