#include "core/search/widening.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/invariant.hpp"
#include "core/earth/box.hpp"
#include "core/search/distance_bounds.hpp"

namespace nvdd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A guess of 0.8 of the proven reach reads at least 0.8² = 64% as many rows, so it saves 36% at
// most. If it is too small, the proven reach is read as well. Guesses miss about that often (0% to
// 52% in `make bench ONLY=guess`), so a guess any nearer is not worth making.
double unless_near_proven(double guess, double proven) {
  return guess < 0.8 * proven ? guess : proven;
}

}  // namespace

Widening::Widening(const NearestSearch& search, SampledDistance sampled)
    : search_(search),
      sampled_(sampled),
      z_(radius_of(search.surface, search.zone)),
      proven_(reach_proven_by(sampled.d)),
      reach_(unless_near_proven(first_guess(), proven_)) {}

bool Widening::is_enough(const FoundPlaces& found) {
  if (reach_ < proven_) {
    const double shown =
        reach_proven_on_rim(search_.surface, search_.zone, found.locations, search_.k);
    proven_ = std::min(proven_, shown + margin_at(shown));
  }
  if (reach_ < proven_) proven_ = std::min(proven_, reach_proven_by(found.kth_distance()));
  if (reach_ >= proven_) return true;
  const double last =
      std::exchange(reach_, unless_near_proven(next_guess(found.locations.size()), proven_));
  NVDD_INVARIANT(reach_ > last, "each round of a search reaches farther than the last");
  return false;
}

std::size_t Widening::rows_short_of_a_city() const {
  // If places are spread evenly, the proven reach holds under 7 times k rows. Many more than that
  // mean that it has run into a city. But if the sample was not of the nearest rows, the zone
  // itself may be in a city. The limit then allows for as many rows as a city's centre has.
  return 8 * search_.k + (sampled_.is_of_nearest ? 64 : 20000);
}

double Widening::margin_at(double distance) const {
  if (search_.near_tie_margin == nullptr) return 0;
  return search_.near_tie_margin(search_.surface, search_.zone, search_.k, distance + z_);
}

// PostGIS picks a place's nearest part on the sphere, and then measures on the spheroid.
double Widening::reach_proven_by(double d) const {
  return std::min(search_.r, search_.surface.ratio_of_radii() * d + z_ + margin_at(d));
}

// A reach that will probably do, if the places around the zone are as dense as at its centre.
double Widening::first_guess() const {
  // The worst point on the zone's outline needs more than d. Two k-th distances differ by a share
  // that falls as 1 / sqrt(k), and the margin covers taking the worst of many.
  //
  // `make bench ONLY=guess` measures the margin. At k = 10, margins of 1.2, 1.36 and 1.6 are too
  // small in 28%, 12% and 3% of searches. They read 0.51, 0.50 and 0.55 of the proven area,
  // counting the second round. No margin there is better than 1.36 by more than 0.02, from k = 1
  // to 50.
  constexpr double kMargin = 1.36;
  // To save fewer rows than this is not worth the risk of another round.
  constexpr double kRowsWorthARound = 100;
  // A zone may be a single point, and a reach of 0 would never grow.
  if (!sampled_.is_of_nearest) return z_ > 0 ? z_ : 1;
  const double d = sampled_.d;
  if (d == kInfinity) return proven_;
  const auto count = static_cast<double>(search_.k);
  // A tiny d says that the centre is in a cluster, and little about the outline. A reach of z / 4
  // already reads under twice the zone's own area, so nothing smaller is worth the risk.
  const double guess = std::max(kMargin * d * (1 + 1 / std::sqrt(count)), z_ / 4) + tie_margin();
  const auto area = [this](double reach) { return std::pow(std::sqrt(2.0) * z_ + 2 * reach, 2); };
  return count * (area(proven_) - area(guess)) > kRowsWorthARound * kPi * d * d ? guess : proven_;
}

double Widening::next_guess(std::size_t found) const {
  constexpr double kRoundTheEarth = 4e7;
  if (!search_.has_costly_rounds) return 2 * reach_;
  const bool proven_is_tight =
      sampled_.is_of_nearest || (found >= search_.k && proven_ < kInfinity);
  if (proven_is_tight) return proven_;
  if (reach_ > kRoundTheEarth) return kInfinity;
  // Growing fourfold goes from a cell of 1 km to the whole Earth in 8 rounds. If nothing has been
  // found yet, the geometric mean of the last reach and d halves the remaining rounds.
  const bool can_leap = found == 0 && sampled_.d < kInfinity;
  return std::max(4 * reach_, can_leap ? std::sqrt(reach_ * sampled_.d) : 0);
}

}  // namespace nvdd
