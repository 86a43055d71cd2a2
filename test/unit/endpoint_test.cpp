#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"
#include "core/earth/clip.hpp"
#include "core/endpoint/geojson.hpp"
#include "core/endpoint/needed_part.hpp"
#include "core/endpoint/query.hpp"
#include "core/endpoint/redraw.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

std::string refusal_of(std::string_view text) {
  try {
    parse_query(text);
  } catch (const Error& error) {
    return error.state().code;
  }
  return "accepted";
}

std::string geometry_of(const Shape& shape, bool is_collection = false) {
  std::string json;
  append_geometry(json, shape, is_collection);
  return json;
}

std::vector<std::optional<Point>> unchanged(const Points& points) {
  return {points.begin(), points.end()};
}

TEST(Query, ReadsEachParameter) {
  const EndpointQuery query = parse_query("?k=10&zone=179.5%2C-1,-179.5,1e0&&r=.5&match=%7B+%7d");
  EXPECT_TRUE(is_same(query.zone.value(), {{179.5, -1}, {180.5, 1}}));
  EXPECT_EQ(query.r, 0.5);
  EXPECT_EQ(query.k, 10);
  EXPECT_EQ(query.match, "{ }");
  EXPECT_FALSE(query.clip);
  EXPECT_TRUE(parse_query("zone=0,0,1,1&k=1&clip=true").clip);
  EXPECT_EQ(refusal_of("zone=0,0,1,1&k=1&clip=1"), "22P02");
  EXPECT_EQ(parse_query("space=179,0,179,1,181,0,179,0").space.size(), 3U);
}

TEST(Query, RefusesWhatIsNotPlainlyANumber) {
  for (const char* r :
       {"", "nan", "inf", "1e999", "0x10", "1+", "%201", "1,2", "1.2.3", "e", "-"}) {
    EXPECT_EQ(refusal_of(std::string("zone=0,0,1,1&r=") + r), "22P02") << r;
  }
  for (const char* k : {"", "1.0", "1e1", "%2B1", "9223372036854775808"}) {
    EXPECT_EQ(refusal_of(std::string("zone=0,0,1,1&k=") + k), "22P02") << k;
  }
}

TEST(Query, RefusesBadEncodings) {
  for (const char* match : {"%", "%4", "%zz", "%00", "%-1", "%+1", "\n", "\xc3\xa4"}) {
    EXPECT_EQ(refusal_of(std::string("zone=0,0,1,1&k=1&match=") + match), "22P02") << match;
  }
}

TEST(Query, RefusesAHugeExponentInMatchButNotInAString) {
  const auto refusal_of_match = [](const char* match) {
    return refusal_of(std::string("zone=0,0,1,1&k=1&match=") + match);
  };
  for (const char* match : {"[1e401]", "1E-401", R"(["\\",1e%2B99999999999999999999])"}) {
    EXPECT_EQ(refusal_of_match(match), "22003") << match;
  }
  for (const char* match : {"[1e308,5e-324,true]", R"(["1e999"])", R"(["\"1e999"])", "e", "\"\\"}) {
    EXPECT_EQ(refusal_of_match(match), "accepted") << match;
  }
}

TEST(Query, TakesUpTo4096Bytes) {
  std::string text = "zone=0,0,1,1&k=1&match=";
  text.resize(kMaxQueryBytes, ' ');
  EXPECT_EQ(refusal_of(text), "accepted");
  EXPECT_EQ(refusal_of(text + ' '), "22023");
}

TEST(GeoJson, EscapesTextAndKeepsEveryDigit) {
  std::string json;
  append_string(json, "a\"\\\n\x1f\xc3\xa4");
  append_point(json, {0.1 + 0.2, -1e-300});
  EXPECT_EQ(json,
            "\"a\\\"\\\\\\u000a\\u001f\xc3\xa4\""
            R"({"type":"Point","coordinates":[0.30000000000000004,-1e-300]})");
}

TEST(GeoJson, PicksTheSimplestType) {
  EXPECT_EQ(geometry_of({}), "null");
  EXPECT_EQ(geometry_of({{{{1, 2}}}, {}}, true), R"({"type":"MultiPoint","coordinates":[[1,2]]})");
  EXPECT_EQ(geometry_of({{{{1, 2}, {3, 4}}}, {{{{0, 0}, {1, 0}, {0, 1}}}}}),
            R"({"type":"GeometryCollection","geometries":[)"
            R"({"type":"LineString","coordinates":[[1,2],[3,4]]},)"
            R"({"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}]})");
}

Shape drawn(const Shape& shape, const Box& zone = kWholeGlobe) {
  return in_degrees(kSphere, shape, unchanged, {zone, INFINITY}, 100000).value();
}

TEST(Redraw, FollowsAGreatCircleOverTheAntimeridian) {
  const Point from{170, 60};
  const Point to{-175, 62};
  const Path path = drawn({{{from, to}}, {}}).paths.at(0);
  EXPECT_EQ(path.front(), from);
  EXPECT_EQ(path.back(), (Point{185, 62}));
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Real metres = 6.4e6 * left_of(kSphere, from, to, 0.5 * (path[i - 1] + path[i]));
    ASSERT_LT(std::abs(metres), 0.011);
  }
  EXPECT_EQ(drawn({{{from, {170.001, 60}}}, {}}).paths.at(0).size(), 2U);
  EXPECT_FALSE(in_degrees(kSphere, {{{from, to}}, {}}, unchanged, {kWholeGlobe, INFINITY}, 100));
}

TEST(Redraw, LetsAnEdgeStrayByATenThousandthOfItsDistanceFromTheZone) {
  const Point from{-60, -40};
  const Point to{70, 55};
  const Point middle = halfway(kSphere, from, to);
  const Path path = drawn({{{from, to}}, {}}, grown(kSphere, {middle, middle}, 500)).paths.at(0);
  EXPECT_LT(path.size(), 400U);
  for (std::size_t i = 1; i < path.size(); ++i) {
    for (const double share : {0.2, 0.5, 0.8}) {
      const Point point = path[i - 1] + share * (path[i] - path[i - 1]);
      const double allowed = 1e-4 * (distance_between(kSphere, middle, point) - 700);
      ASSERT_LT(6.4e6 * std::abs(left_of(kSphere, from, to, point)), std::max(0.011, allowed));
    }
  }
}

TEST(Redraw, ClosesARingOverThePole) {
  const Ring ring{{0, -89}, {120, -89}, {-120, -89}};
  const Box box = bounding_box(drawn({{}, {{ring}}}, {{0, 0}, {1, 1}}).polygons.shells.at(0));
  EXPECT_EQ(box.low.y, -90);
  EXPECT_EQ(box.high.x - box.low.x, 360);
}

TEST(Redraw, CutsALineThatWindsRoundTheGlobe) {
  Path spiral;
  for (int i = 0; i < 40; ++i) spiral.push_back({std::remainder(90 * i, 360), 0});
  double degrees = 0;
  for (const Path& path : drawn({{spiral}, {}}, {{0, 50}, {1, 51}}).paths) {
    EXPECT_TRUE(holds({{-360, 0}, {360, 0}}, bounding_box(path)));
    degrees += path.back().x - path.front().x;
  }
  EXPECT_NEAR(degrees, 90 * 39, 1e-9);
}

TEST(NeededPart, IsABoxInsideAPolygonAndALineOutsideIt) {
  const Shape country{{}, {{corners_of({{20, 60}, {30, 70}})}}};
  const Box zone{{25, 65}, {25.02, 65.01}};
  const Shape inside = needed_part(country, {zone, INFINITY});
  const Box box = bounding_box(inside.polygons.shells.at(0));
  EXPECT_TRUE(holds(box, zone) && holds(grown(kSphere, zone, 2), box));

  const Shape outside = needed_part(country, {{{19, 65}, {19.02, 65.01}}, INFINITY});
  EXPECT_TRUE(outside.polygons.shells.empty());
  EXPECT_TRUE(holds({{20, 64.98}, {20, 65.04}}, bounding_box(outside.paths.at(0))));
}

TEST(PartOnTheMap, KeepsWhatCanBeMeasured) {
  const auto kept = [](const Shape& shape) {
    return geometry_of(part_on_the_map(kDegrees, shape));
  };
  EXPECT_EQ(kept({{{{1, 2}, {3, 4}}, {{5, 6}, {365, 6}}}, {}}),
            R"({"type":"MultiLineString","coordinates":[[[1,2],[3,4]],[[5,6],[360,6]]]})");
  EXPECT_EQ(kept({{}, {{corners_of({{0, -90.00000000000001}, {1, -80}})}}}),
            R"({"type":"Polygon","coordinates":[[[0,-90],[1,-90],[1,-80],[0,-80],[0,-90]]]})");
  EXPECT_EQ(kept({{}, {{{{0, 0}, {1, 0}, {NAN, 1}}}}}), "null");
  EXPECT_EQ(point_on_the_map(kDegrees, {1, 90.00000000000001}), (Point{1, 90}));
  EXPECT_TRUE(std::isnan(point_on_the_map(kDegrees, {385000, 60}).x));
}

}  // namespace
}  // namespace nvdd::test
