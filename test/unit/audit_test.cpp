#include "core/audit/audit.hpp"

#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "core/audit/attacks.hpp"
#include "core/base/interrupt.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

constexpr int kTrials = 400;

std::map<std::string_view, AuditRow> run(int n, Model model, int trials = kTrials) {
  Random random(n);
  std::map<std::string_view, AuditRow> rows;
  for (const AuditRow& row : audit({n, 1, model, std::nullopt}, trials, random)) {
    rows[row.attack] = row;
  }
  return rows;
}

// Whether the attack holds the user more often than a region of its size would by chance.
bool beats_chance(const AuditRow& row) {
  const double share = row.area_share.value();
  return row.hit_rate.value() > share + 3.3 * std::sqrt(share * (1 - share) / kTrials) + 1e-9;
}

TEST(Audit, RecoversTheUserFromAlpha) {
  for (const int n : {3, 4, 5, 9}) {
    EXPECT_LT(run(n, Model::kAlpha, 20).at("incenter").median_error, 1e-9);
  }
}

TEST(Audit, FindsTheWeaknessesOfModelII) {
  for (const int n : {3, 4, 5}) {
    const auto rows = run(n, Model::kII);
    EXPECT_GE(rows.at("known_radius").hit_rate, 0.99);
    EXPECT_LT(rows.at("known_radius").area_share, 0.03);
    EXPECT_NEAR(rows.at("likelihood").hit_rate.value(), 0.9, 0.05);
    EXPECT_LT(rows.at("likelihood").area_share, n < 5 ? 0.15 : 0.75);
    EXPECT_TRUE(beats_chance(rows.at("known_radius")) && beats_chance(rows.at("likelihood")));
  }
}

TEST(Audit, NoSingleQueryBeatsChanceAgainstUniformOrCells) {
  for (const Model model : {Model::kUniform, Model::kCell}) {
    for (const int n : {3, 5, 6}) {
      const auto rows = run(n, model);
      for (const char* attack : {"two_centroid_circle", "known_radius", "likelihood"}) {
        EXPECT_FALSE(beats_chance(rows.at(attack))) << attack << ", n " << n;
      }
      EXPECT_EQ(rows.at("repeat_100").hit_rate, 1);
      if (model == Model::kCell) {
        EXPECT_NEAR(rows.at("repeat_100").area_share.value(), 1, 1e-9);
      } else {
        EXPECT_LT(rows.at("repeat_10").area_share, 0.06);
        EXPECT_LT(rows.at("repeat_100").area_share, 0.001);
      }
    }
  }
}

TEST(Audit, NoModelPairsAUsersQueries) {
  for (const Model model : {Model::kCell, Model::kCellWithPrevious, Model::kUniform}) {
    const auto rows = run(4, model);
    EXPECT_NEAR(rows.at("pairing").area_share.value(), 0.1, 1e-9);
    for (const char* attack : {"pairing", "known_radius", "likelihood"}) {
      EXPECT_FALSE(beats_chance(rows.at(attack))) << attack;
    }
  }
}

TEST(Audit, NoiseShowsABorderUnlessTheLastZoneIsKept) {
  const auto left = [](Model model) { return run(4, model).at("gps_noise").area_share.value(); };
  EXPECT_LT(left(Model::kUniform), 0.05);
  EXPECT_LT(left(Model::kCell), 0.93);
  EXPECT_GT(left(Model::kCellWithPrevious), 0.99);
  EXPECT_NEAR(run(4, Model::kCell).at("repeat_100").area_share.value(), 1, 1e-9);
}

TEST(Audit, TheTwoCentroidCircleRarelyHoldsTheUser) {
  for (int n = 5; n <= 10; ++n) {
    const double hit_rate = run(n, Model::kII, 100).at("two_centroid_circle").hit_rate.value();
    EXPECT_LT(hit_rate, 0.23);
  }
}

TEST(Attacks, TheTwoCentroidCircleHoldsAPointBetweenTheCentroids) {
  Sighting sighting{{{0, 0}, {6, 0}, {7, 3}, {3, 6}, {-1, 4}}, {}, {}};
  const Point a = attack_centroid(sighting).guess;
  const Point b = attack_zone_centroid(sighting).guess;
  sighting.user = a + 0.9 * (b - a);
  EXPECT_TRUE(attack_two_centroid_circle(sighting).region->holds_user);
  sighting.user = a + 1.1 * (b - a);
  EXPECT_FALSE(attack_two_centroid_circle(sighting).region->holds_user);
}

TEST(Audit, StopsWhenTheHostCancels) {
  interrupt_hook = [] { throw Error(kInternal, "cancelled"); };
  const std::string error = error_of([] { run(5, Model::kUniform); });
  interrupt_hook = nullptr;
  EXPECT_EQ(error, "cancelled");
}

}  // namespace
}  // namespace nvdd::test
