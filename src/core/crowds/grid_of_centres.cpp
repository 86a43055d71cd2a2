#include "core/crowds/grid_of_centres.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/interrupt.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

constexpr std::size_t kMostRows = 1 << 18;
// The fullest squares are in towns, and so have neighbours.
constexpr std::size_t kMostProbes = 32;
constexpr std::size_t kLeastProbes = 8;
constexpr double kTolerance = 0.02;

}  // namespace

void GridOfCentres::add(Point centre, double people) {
  if (people > 1 && rows_.size() < kMostRows) rows_.push_back({centre, people});
}

bool GridOfCentres::is_cut_by(const Lattice& lattice) {
  const std::size_t probes = std::min(rows_.size(), kMostProbes);
  if (probes < kLeastProbes) return false;
  std::partial_sort(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(probes), rows_.end(),
                    [](const Row& a, const Row& b) { return a.people > b.people; });
  const bool on_earth = lattice.surface().on_earth();
  // A grid in degrees is even in its coordinates. One that was transformed is even on the ground.
  for (const bool on_ground : {false, on_earth}) {
    std::vector<double> spacings;
    for (std::size_t i = 0; i < probes; ++i) {
      poll_interrupt();
      const double narrowing = on_ground ? direction(rows_[i].centre.y).x : 1;
      double least = INFINITY;
      for (const Row& other : rows_) {
        const Point apart = other.centre - rows_[i].centre;
        const double squared = narrowing * narrowing * apart.x * apart.x + apart.y * apart.y;
        if (squared > 0) least = std::min(least, squared);
      }
      spacings.push_back(std::sqrt(least));
    }
    std::sort(spacings.begin(), spacings.end());
    const double spacing = spacings[0];
    if (!std::isfinite(spacing) || spacings[probes / 2] > (1 + kTolerance) * spacing) continue;
    if (on_earth) return true;
    const Point half = (0.5 - kTolerance) * Point{spacing, spacing};
    return std::any_of(rows_.begin(), rows_.end(), [&](const Row& row) {
      return lattice.square_of(row.centre - half) != lattice.square_of(row.centre + half);
    });
  }
  return false;
}

}  // namespace nvdd
