#include <cmath>
#include <set>
#include <string>

#include "core/base/random.hpp"
#include "core/geometry/trig.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

TEST(Trig, AgreesWithLibm) {
  Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const double degrees = random.between(-720, 720);
    EXPECT_NEAR(direction(degrees).x, double(std::cos(degrees * kRadian)), 4e-16);
    EXPECT_NEAR(direction(degrees).y, double(std::sin(degrees * kRadian)), 4e-16);
    const Point vector{random.between(-1, 1), random.between(-1, 1) * (i % 2 == 0 ? 1 : 1e-9)};
    const auto angle = double(std::atan2(Real(vector.y), Real(vector.x)) / kRadian);
    EXPECT_NEAR(angle_of(vector), angle, 1e-15 * std::abs(angle));
  }
}

TEST(Trig, IsExactOnTheAxes) {
  EXPECT_EQ(direction(90), (Point{0, 1}));
  EXPECT_EQ(direction(-180), (Point{-1, 0}));
  EXPECT_EQ(angle_of({-1, 0}), 180);
  EXPECT_EQ(angle_of({0, -3}), -90);
  EXPECT_EQ(angle_of({0, 0}), 0);
}

TEST(Random, SeedZeroIsTheChaCha20TestVector) {
  // RFC 8439, A.1: the stream of the zero key begins 76 b8 e0 ad a0 f1 3d 90.
  EXPECT_EQ(Random(0).fraction(), double(0x903df1a0ade0b876ULL >> 11) * 0x1p-53);
}

TEST(Random, DoesNotRepeatAcrossRefillsSeedsOrInstances) {
  std::set<double> seen;
  Random first;
  Random second;
  Random one(1);
  Random two(2);
  for (int i = 0; i < 1000; ++i) {
    seen.insert({first.fraction(), second.fraction(), one.fraction(), two.fraction()});
  }
  EXPECT_EQ(seen.size(), 4000U);
}

TEST(KeyedFractions, UseEveryByteOfALongKey) {
  std::string key(100, 'k');
  const auto before = keyed_fractions(key, 1, 0);
  key.back() = 'x';
  EXPECT_NE(keyed_fractions(key, 1, 0), before);
  EXPECT_EQ(error_of([] { keyed_fractions(std::string(15, 'k'), 1, 0); }),
            "key must have at least 16 bytes");
}

}  // namespace
}  // namespace nvdd::test
