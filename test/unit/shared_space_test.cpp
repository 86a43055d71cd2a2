#include "core/cells/shared_space.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <string>

#include "core/cells/any_model.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "support.hpp"

namespace nvdd::test {
namespace {

Ring default_space(const Site& site, Point user, int n, double r, double iota) {
  Random unused(0);
  return space_for(site.surface, user, {n, r, Model::kCell, iota}, unused);
}

// The corners of the cell as nvdd_cell gives it, and points along its sides.
Points rim_of(const Surface& surface, const Box& cell) {
  const Ring outline = box_zone(surface, cell).shells[0];
  Points rim;
  for (std::size_t i = 0; i < outline.size(); i += 1 + outline.size() / 16) {
    rim.push_back(outline[i]);
  }
  for (const double y : {cell.low.y, cell.high.y}) {
    for (const double x : {cell.low.x, (cell.low.x + cell.high.x) / 2, cell.high.x}) {
      rim.push_back({x, y});
    }
  }
  return rim;
}

void expect_sound(const Site& site, int n, double r, double iota) {
  SCOPED_TRACE(describe(site, n, r) + ", iota " + std::to_string(iota));
  const Surface& surface = site.surface;
  const Box cell = public_cell(surface, site.user, iota);
  const Ring space = default_space(site, site.user, n, r, iota);
  ASSERT_EQ(space.size(), n);
  ASSERT_TRUE(is_strictly_convex(surface, space));
  const Ring strips = anonymity_zone(surface, space, 0);
  for (const Point point : rim_of(surface, cell)) {
    ASSERT_TRUE(covers_disk(surface, space, point, r));
    ASSERT_GT(clearance(surface, strips, point), 0);
  }
  const std::optional<Box> found = cell_of_shared_space(surface, {shells_of(surface, space)});
  ASSERT_TRUE(found && is_same(*found, cell));
}

TEST(SharedSpace, HoldsTheCellInEveryStripAndShowsIt) {
  for (const Site& site : sites()) {
    if (site.largest_radius < 1000) continue;
    for (int n = 3; n <= 32; ++n) {
      expect_sound(site, n, 300, 500);
      expect_sound(site, n, 0, 1);
      expect_sound(site, n, site.largest_radius, 1);
      expect_sound(site, n, 1, site.largest_radius);
    }
  }
}

TEST(SharedSpace, DoesSoAtEveryLatitude) {
  Random random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const double iota = std::pow(2e5, random.fraction());
    // Half of the users are among the wedges around a pole.
    const double from_pole = random.between(0, trial % 2 == 0 ? 90 : std::min(90.0, iota / 5e3));
    const Point user{random.between(-180, 180), (trial % 4 < 2 ? 1 : -1) * (90 - from_pole)};
    const int n = 3 + static_cast<int>(30 * std::pow(random.fraction(), 3));
    expect_sound({kSphere, user, 0}, n, std::pow(2e5, random.fraction()), iota);
  }
}

TEST(SharedSpace, EveryoneInACellGetsTheSameSpaceOrTheSameError) {
  Random random(2);
  int errors = 0;
  for (const Site& site : sites()) {
    const Box cell = public_cell(site.surface, site.user, 500);
    for (int n = 3; n <= 32; ++n) {
      std::set<Ring> spaces;
      std::set<std::string> messages;
      for (const Point user : {site.user, point_in(cell, random), point_in(cell, random)}) {
        messages.insert(error_of([&] { spaces.insert(default_space(site, user, n, 300, 500)); }));
      }
      ASSERT_EQ(messages.size(), 1) << describe(site, n, 300);
      ASSERT_EQ(spaces.size(), messages.count(""));
      errors += spaces.empty() ? 1 : 0;
    }
  }
  EXPECT_EQ(errors, 30);  // degrees beside the pole, with each n
}

TEST(SharedSpace, NoOtherPolygonIsTakenForOne) {
  Random random(3);
  for (const Site& site : sites()) {
    if (site.largest_radius < 1000) continue;
    const Surface& surface = site.surface;
    for (const double r : {1.0, 300.0, 512.0, 4096.0}) {
      const Box cell = public_cell(surface, site.user, 500);
      EXPECT_FALSE(cell_of_shared_space(surface, box_zone(surface, cell, r)));
      for (const Model model : kConcealingModels) {
        const Ring drawn = conceal(surface, site.user, {4, r, model, 500}, random);
        EXPECT_FALSE(cell_of_shared_space(surface, {shells_of(surface, drawn)}));
      }
    }
  }
}

}  // namespace
}  // namespace nvdd::test
