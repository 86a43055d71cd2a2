#include "core/earth/ewkb.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "support.hpp"

namespace nvdd::test {
namespace {

std::string from_hex(std::string_view hex) {
  std::string bytes;
  for (std::size_t i = 0; i < hex.size(); i += 2) {
    bytes += char(std::stoi(std::string(hex.substr(i, 2)), nullptr, 16));
  }
  return bytes;
}

TEST(Ewkb, ReadsBigEndianAndDropsZAndM) {
  const DecodedPoint decoded =
      decode_point(from_hex("00E0000001000010E6"
                            "3FF0000000000000"
                            "4000000000000000"
                            "4008000000000000"
                            "4010000000000000"));
  EXPECT_EQ(decoded.srid, 4326);
  EXPECT_EQ(decoded.point, (Point{1, 2}));
}

TEST(Ewkb, WritesAPointAsPostgisDoes) {
  EXPECT_EQ(Encoder().point({1, 2}, 4326),
            from_hex("0101000020E6100000000000000000F03F0000000000000040"));
}

TEST(Ewkb, TheBytesDoNotDependOnWhereARingStarts) {
  Ring ring{{5, 0}, {5, 3}, {1, 3}, {1, 0}};
  const std::string first(Encoder().polygon(ring, 0));
  EXPECT_EQ(decode_polygons(first).polygons.shells.at(0), (Ring{{1, 0}, {5, 0}, {5, 3}, {1, 3}}));
  for (int turn = 0; turn < 3; ++turn) {
    std::rotate(ring.begin(), ring.begin() + 1, ring.end());
    EXPECT_EQ(Encoder().polygon(ring, 0), first);
  }
}

TEST(Ewkb, EveryTruncationIsAnError) {
  const std::vector<Ring> shells{corners_of({{0, 0}, {1, 1}}), corners_of({{2, 2}, {3, 3}})};
  const std::string whole(Encoder().polygons({shells}, 3067));
  EXPECT_EQ(decode_polygons(whole).polygons.shells, shells);
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_EQ(error_of([&] { decode_polygons(whole.substr(0, size)); }), "malformed EWKB");
  }
}

TEST(Ewkb, AHugeCountIsRefusedBeforeAnythingIsAllocated) {
  EXPECT_EQ(error_of([] { decode_polygons(from_hex("010300000001000000FFFFFFFF")); }),
            "malformed EWKB");
}

TEST(Ewkb, HolesStayWithTheirShells) {
  const Polygons polygons{{corners_of({{0, 0}, {1, 1}}), corners_of({{2, 2}, {9, 9}})},
                          {{1, corners_of({{3, 3}, {4, 4}})}}};
  const Polygons read = decode_shape(Encoder().polygons(polygons, 0)).shape.polygons;
  EXPECT_EQ(read.shells, polygons.shells);
  ASSERT_EQ(read.holes.size(), 1U);
  EXPECT_EQ(read.holes[0].shell, 1U);
  EXPECT_EQ(read.holes[0].ring, polygons.holes[0].ring);
}

}  // namespace
}  // namespace nvdd::test
