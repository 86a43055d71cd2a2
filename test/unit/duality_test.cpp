#include "core/models/duality.hpp"

#include <algorithm>

#include "core/earth/circle.hpp"
#include "core/models/conceal.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

double gap(const Surface& surface, Point a, Point b) {
  return circle_about(surface, a, {b}).radius;
}

// The greatest distance from a vertex of one ring to the nearest of the other.
double ring_gap(const Surface& surface, const Ring& a, const Ring& b) {
  double worst = a.size() == b.size() ? 0 : INFINITY;
  for (const Point p : a) {
    double nearest = INFINITY;
    for (const Point q : b) nearest = std::min(nearest, gap(surface, p, q));
    worst = std::max(worst, nearest);
  }
  return worst;
}

void expect_round_trips(const Surface& surface, Point seed, const Ring& voronoi,
                        const Ring& delaunay) {
  const double allowed = 1e-9 * circle_about(surface, seed, delaunay).radius;
  EXPECT_LT(ring_gap(surface, voronoi_cell(surface, seed, delaunay), voronoi), allowed);
  EXPECT_LT(ring_gap(surface, delaunay_polygon(surface, seed, voronoi), delaunay), allowed);
  Ring shuffled(delaunay.rbegin(), delaunay.rend());
  std::rotate(shuffled.begin(), shuffled.begin() + 1, shuffled.end());
  EXPECT_LT(gap(surface, dual_seed(surface, shuffled, voronoi), seed), allowed);
}

TEST(Duality, TheLayersOfEveryModelRoundTrip) {
  Random random(1);
  for (const Model model : kConcealingModels) {
    for (int n = 3; n <= 32; ++n) {
      const Construction layers = construct(kPlane, {12, -7}, {n, 100, model, {}}, random);
      expect_round_trips(kPlane, {12, -7}, layers.voronoi, layers.delaunay);
      Ring scaled = layers.voronoi;
      for (Point& vertex : scaled) {
        vertex = Point{12, -7} + layers.lambda * (vertex - Point{12, -7});
      }
      EXPECT_LT(ring_gap(kPlane, scaled, layers.space), 1e-9 * 100);
    }
  }
}

TEST(Duality, RoundTripsOnTheSphereWithTrueBisectors) {
  Random random(2);
  for (const Point seed : {Point{25, 60}, Point{180, -17}, Point{0, 90}}) {
    for (const double r : {1e3, 2e5}) {
      const Ring voronoi = conceal(kSphere, seed, {7, r, Model::kIIAlpha, {}}, random);
      const Ring delaunay = delaunay_polygon(kSphere, seed, voronoi);
      expect_round_trips(kSphere, seed, voronoi, delaunay);
      for (const Point corner : voronoi) {
        double nearest_site = INFINITY;
        for (const Point site : delaunay) {
          nearest_site = std::min(nearest_site, gap(kSphere, corner, site));
        }
        EXPECT_NEAR(nearest_site / gap(kSphere, corner, seed), 1, 1e-9);
      }
    }
  }
}

TEST(Duality, RefusesWhatIsNoDualPair) {
  const Ring square = corners_of({{-1, -1}, {1, 1}});
  const Ring diamond{{2, 0}, {0, 2}, {-2, 0}, {0, -2}};
  EXPECT_EQ(dual_seed(kPlane, diamond, square), (Point{0, 0}));
  for (const Ring& sites :
       {Ring{{2.001, 0}, {0, 2}, {-2, 0}, {0, -2}}, Ring{{2, 0}, {0, 2}, {-2, 0}}}) {
    EXPECT_EQ(error_of([&] { dual_seed(kPlane, sites, square); }),
              "the polygons are not a dual pair");
  }
  EXPECT_EQ(error_of([&] {
              delaunay_polygon(kPlane, {1, 0}, square);
            }),
            "the point is not inside the Voronoi polygon");
  EXPECT_EQ(error_of([&] {
              voronoi_cell(kPlane, {3, 0}, diamond);
            }),
            "the Delaunay polygon does not surround the point");
  EXPECT_EQ(error_of([] {
              voronoi_cell(kPlane, {0, 0}, {{2, 0}, {9, 9}, {0, 2}, {-2, 0}, {0, -2}});
            }),
            "the point and the polygon are not a Delaunay triangulation");
}

}  // namespace
}  // namespace nvdd::test
