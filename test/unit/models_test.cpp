#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "core/geometry/trig.hpp"
#include "core/geometry/zone.hpp"
#include "core/models/conceal.hpp"
#include "core/models/principles.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

// Mean areas over r^2 for n = 3...10 and mu = 2, from an independent NumPy model of the same rules.
struct Reference {
  Model model;
  std::array<double, 8> cost;
  std::array<double, 8> privacy;
};

constexpr std::array<Reference, 3> kReferences{{
    {Model::kI,
     {9.16, 7.91, 11.90, 7.95, 6.65, 5.94, 5.27, 4.81},
     {9.16, 7.91, 3.86, 1.05, 0.507, 0.263, 0.142, 0.083}},
    {Model::kII,
     {9.17, 8.98, 23.89, 10.01, 7.07, 5.85, 5.18, 4.78},
     {9.17, 8.98, 6.81, 1.41, 0.526, 0.252, 0.135, 0.083}},
    {Model::kIII,
     {8.95, 8.36, 18.90, 9.22, 6.82, 5.80, 5.20, 4.80},
     {8.95, 8.36, 5.51, 1.30, 0.505, 0.248, 0.138, 0.083}},
}};

TEST(PublishedModels, MeanAreasMatchTheReference) {
  constexpr int kDraws = 12000;
  Random random(1);
  for (const Reference& reference : kReferences) {
    for (int n = 3; n <= 10; ++n) {
      double cost = 0;
      double privacy = 0;
      for (int i = 0; i < kDraws; ++i) {
        const Ring space = conceal(kPlane, {0, 0}, {n, 1, reference.model, std::nullopt}, random);
        cost += signed_area(space) / kDraws;
        privacy += signed_area(paper_zone(space)) / kDraws;
      }
      EXPECT_NEAR(cost / reference.cost[n - 3], 1, 0.05) << "n " << n;
      EXPECT_NEAR(privacy / reference.privacy[n - 3], 1, 0.05) << "n " << n;
    }
  }
}

TEST(PublishedModels, ScaleTheNearestEdgeToTheLargerOfRAndIota) {
  Random random(2);
  for (const double iota : {0.0, 2.0, 7.0}) {
    const Ring space = conceal(kPlane, {5, 5}, {6, 3, Model::kIII, iota}, random);
    EXPECT_NEAR(double(clearance(kPlane, space, {5, 5})) / std::max(3.0, iota), 1, 1e-6);
  }
}

TEST(PublishedModels, OnlyTheAlphaFormsShiftSectors) {
  Random random(3);
  for (const Model model : kConcealingModels) {
    double widest = 0;
    for (int i = 0; i < 200; ++i) {
      const Sectors sectors = Sectors::of(conceal(kPlane, {0, 0}, {8, 1, model, {}, 0.05}, random));
      for (std::size_t j = 0; j < 8; ++j) {
        widest = std::max(widest, std::abs(angle_of(sectors.angles[j]) / 45 - 1));
      }
    }
    const bool shifts = model >= Model::kIAlpha;
    EXPECT_NEAR(widest, shifts ? 0.0499 : 0, 1e-4);
  }
}

TEST(Principles, TheFirstRayPointsAnywhere) {
  Random random(4);
  for (const bool shifted : {false, true}) {
    std::vector<int> counts(12);
    for (int i = 0; i < 6000; ++i) {
      const Sectors sectors =
          shifted ? s1_shifted_sectors(5, 0.1, random) : s0_equal_sectors(5, random);
      ++counts[std::size_t((angle_of(sectors.rays[0]) + 180) / 30) % 12];
    }
    EXPECT_LT(chi_square(counts), 31.3);  // p = 0.001
  }
}

TEST(Principles, InteriorShiftingStaysShortOfTheDelaunayVertices) {
  Random random(5);
  const Sectors sectors = Sectors::equal(5, {1, 0});
  for (int i = 0; i < 1000; ++i) {
    const PerRay delaunay = p2_shift_exterior(sectors, 2, random);
    const PerRay edges = p1_shift_interior(sectors, r1_dual_edges(sectors, delaunay), 2, random);
    EXPECT_EQ(edges[0], 0.5);
    for (std::size_t j = 0; j < 5; ++j) EXPECT_LT(edges[j], delaunay[j]);
  }
}

TEST(ModelNames, TakeEverySpelling) {
  for (const char* name :
       {"II_alpha", " ii_ALPHA\t", "IIa", "IIα", "II_α", "2a", "IIΑ", "2_alpha"}) {
    EXPECT_EQ(parse_model(name), Model::kIIAlpha) << name;
  }
  EXPECT_EQ(parse_model("1"), Model::kI);
  EXPECT_EQ(parse_model("iii"), Model::kIII);
  EXPECT_EQ(parse_model("Uniform "), Model::kUniform);
  for (const char* name : {"", " ", "IV", "I_", "uniform_alpha", "I I", "a"}) {
    EXPECT_EQ(error_of([&] { parse_model(name); }), "unknown model") << name;
  }
}

}  // namespace
}  // namespace nvdd::test
