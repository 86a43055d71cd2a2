#include "pg/search/gather.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/invariant.hpp"
#include "core/earth/box.hpp"
#include "core/search/distance_bounds.hpp"
#include "core/search/distant.hpp"
#include "pg/postgis/geodesics.hpp"
#include "pg/search/measure.hpp"
#include "pg/search/trim.hpp"

// Names in this file: the zone lies within `z` of its centre, and some k places lie within `d` of
// that centre. Every point of the zone then has those k places within d + z. A "reach" is a
// distance beyond the zone, and a "proven" reach is one that surely holds the answer of every user.

namespace nvdd::pg {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Area around(const Area& zone, double reach) { return {zone.box, zone.reach + reach}; }

// Returns infinity if fewer than k candidates can be measured.
double kth_distance(Candidates& candidates, const PointValue& from, std::size_t k) {
  DistanceCalculator calculator(from, candidates);
  const std::vector<bool> may_be_answer =
      possible_answers(from.system.surface, from.point, candidates.locations, kInfinity, k);
  std::vector<double> distances;
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (!may_be_answer[index]) return;
    if (const std::optional<double> distance = calculator.distance(index, row)) {
      distances.push_back(*distance);
    }
  });
  if (distances.size() < k) return kInfinity;
  const auto kth = distances.begin() + static_cast<std::ptrdiff_t>(k - 1);
  std::nth_element(distances.begin(), kth, distances.end());
  return *kth;
}

// A reach that will probably do, if the places around the zone are as dense as at its centre.
// Returns the proven reach unless the guess saves more rows than a round trip is worth.
double first_guess(std::size_t k, double d, double z, double proven) {
  // The worst point on the zone's outline needs more than d. Two k-th distances differ by a share
  // that falls as 1 / sqrt(k), and the margin covers taking the worst of many.
  //
  // `make bench ONLY=guess` measures the margin. At k = 10, margins of 1.2, 1.36 and 1.6 are too
  // small in 28%, 12% and 3% of searches. They read 0.51, 0.50 and 0.55 of the proven area,
  // counting the second round. No margin there is better than 1.36 by more than 0.02, from k = 1
  // to 50.
  constexpr double kMargin = 1.36;
  // postgres_fdw's default batch. Saving fewer rows than this saves no round trip.
  constexpr double kRowsWorthARound = 100;
  const auto count = static_cast<double>(k);
  // A tiny d says that the centre is in a cluster, and little about the outline. A reach of z / 4
  // already reads under twice the zone's own area, so nothing smaller is worth the risk.
  const double guess = std::max(kMargin * d * (1 + 1 / std::sqrt(count)), z / 4);
  const auto area = [z](double reach) { return std::pow(std::sqrt(2.0) * z + 2 * reach, 2); };
  return count * (area(proven) - area(guess)) > kRowsWorthARound * kPi * d * d ? guess : proven;
}

// The next reach to try on a source where a round trip costs more than surplus rows.
// Growing fourfold goes from a cell of 1 km to the whole Earth in 8 rounds. If nothing has been
// found yet, the geometric mean of the last reach and d halves the remaining rounds.
double far_guess(double last, std::size_t found, double d) {
  constexpr double kRoundTheEarth = 4e7;
  if (last > kRoundTheEarth) return kInfinity;
  return std::max(4 * last, found == 0 && d < kInfinity ? std::sqrt(last * d) : 0);
}

// A guess of 0.8 of the proven reach reads at least 0.8² = 64% as many rows, so it saves 36% at
// most. If it is too small, the proven reach is read as well. Guesses miss about that often (0% to
// 52% in `make bench ONLY=guess`), so a guess any nearer is not worth making.
double unless_near_proven(double guess, double proven) {
  return guess < 0.8 * proven ? guess : proven;
}

// How many rows to sample next, when some of the last sample had no distance. Doubling keeps the
// rows of all rounds under twice those of the last. The 16 skips the rounds of 2, 4, 8 and 16 rows
// that would follow k = 1, each of which costs a statement.
std::int64_t larger_sample(std::int64_t count) { return 2 * count + 16; }

// Returns the rows within `reach` of the zone, and maybe others.
Candidates gather_within(Source& source, const SearchRequest& request, double reach) {
  return gather_area(source, around(request.zone, reach), request.max_rows,
                     [&](Candidates& so_far) { return count_surely_needed(so_far, request); });
}

// A search for the k nearest. It samples k places to learn how far it must look at most, and then
// reads no more of that area than it has to.
class NearestSearch {
 public:
  NearestSearch(Source& source, const SearchRequest& request)
      : source_(source),
        abilities_(source.abilities()),
        request_(request),
        surface_(request.system.surface),
        zone_(request.zone),
        centre_{request.system, middle_of(surface_, zone_.box)},
        k_(static_cast<std::size_t>(request.wanted.k.value())),
        r_(request.wanted.r.value_or(kInfinity)),
        z_(radius_of(surface_, zone_.box) + zone_.reach) {}

  Candidates run() {
    // The centre of a vast zone may be a continent away from any place. From there, a geography
    // index reads a whole city to find its nearest row. So such a zone is first checked by itself.
    constexpr double kVast = 2e5;
    if (request_.max_rows != kAllRows && z_ > kVast) {
      gather_within(source_, request_, 0).rows.release();
    }
    if (std::optional<Candidates> everything = take_sample()) return std::move(*everything);
    const bool is_far_from_places = sampled_nearest_ && d_ > 2 * z_ && d_ < kInfinity;
    return is_far_from_places && abilities_.can_read_circles ? read_from_afar()
                                                             : read_growing_boxes();
  }

 private:
  // PostGIS picks a place's nearest part on the sphere, and then measures on the spheroid.
  double proven_reach(double d) const { return std::min(r_, surface_.ratio_of_radii() * d + z_); }

  // Finds d. Returns the sample if the table has no other rows that could be in the answer.
  std::optional<Candidates> take_sample() {
    const std::optional<Area> limit =
        r_ < kInfinity ? std::optional(around(zone_, r_)) : std::nullopt;
    for (std::int64_t count = *request_.wanted.k; abilities_.can_sample;
         count = larger_sample(count)) {
      Sample sample = source_.sample(centre_.point, count, limit);
      if (sample.is_all) return std::move(sample.candidates);
      d_ = kth_distance(sample.candidates, centre_, k_);
      sampled_nearest_ = sample.kind == Sample::kNearest;
      sampled_points_ = std::move(sample.candidates.locations);
      sample.candidates.rows.release();
      if (d_ < kInfinity || limit) break;
    }
    return std::nullopt;
  }

  // Tries reaches that are smaller than the proven one. One of them often turns out to be enough:
  // where places are dense, or where the sample was of arbitrary rows.
  Candidates read_growing_boxes() {
    // nvdd_nearest's zone is a disk, whose outline reach_shown_by cannot follow.
    const bool zone_is_box = zone_.reach == 0;
    double proven = proven_reach(d_);
    double guess = z_;
    if (sampled_nearest_) guess = zone_is_box ? first_guess(k_, d_, z_, proven) : proven;
    guess = unless_near_proven(guess, proven);
    Candidates candidates = gather_within(source_, request_, guess);
    while (guess < proven && !candidates.column_boxes.empty()) {
      if (zone_is_box) {
        proven = std::min(proven, reach_shown_by(surface_, zone_.box, candidates.locations, k_));
      }
      if (proven <= guess) return candidates;
      proven = std::min(proven, proven_reach(kth_distance(candidates, centre_, k_)));
      if (proven <= guess) return candidates;
      const double last = std::exchange(guess, next_guess(guess, proven, candidates.rows.size()));
      NVDD_INVARIANT(guess > last, "each round of a search reaches farther than the last");
      candidates = widened(std::move(candidates), last, guess);
    }
    if (proven < r_ && candidates.rows.size() < k_) {
      throw Error(kWrongSetUp, "the provider returned fewer places than it had just shown",
                  "The places must not change within one statement.");
    }
    return candidates;
  }

  double next_guess(double last, double proven, std::size_t found) const {
    if (!abilities_.has_costly_statements) return unless_near_proven(2 * last, proven);
    const bool proven_is_tight = sampled_nearest_ || (found >= k_ && proven < kInfinity);
    return unless_near_proven(proven_is_tight ? proven : far_guess(last, found, d_), proven);
  }

  Candidates widened(Candidates known, double known_reach, double reach) {
    if (request_.max_rows == kAllRows) {
      std::optional<Candidates> wider =
          source_.widened(known, around(zone_, known_reach), around(zone_, reach));
      if (wider) return std::move(*wider);
    }
    known.rows.release();
    return gather_within(source_, request_, reach);
  }

  // The proven box usually holds a few times k rows. If it holds many more, it has run into a town,
  // and only that town's near edge is read. Each try at that brings nearer known places, because an
  // index on degrees or on a sphere does not measure as the search does.
  Candidates read_from_afar() {
    const double proven = proven_reach(d_);
    const Area area = around(zone_, proven);
    // Evenly spread places fill the box with under 7k rows.
    std::size_t most = 8 * k_ + 64;
    std::optional<Candidates> read = source_.within(area, most);
    SystemGeodesics geodesics(request_.system);
    Points known_places = std::move(sampled_points_);
    while (read && read->is_partial) {
      known_places = nearer_set(surface_, centre_.point, known_places, read->locations, k_);
      read->rows.release();
      most *= 3;
      const std::optional<TouchingCircle> circle =
          known_places.empty()
              ? std::nullopt
              : circle_of_nearest(surface_, zone_.box, zone_.reach, known_places, geodesics);
      read = circle ? source_.within_circle(area, *circle, geodesics, most) : std::nullopt;
    }
    return read ? std::move(*read) : gather_within(source_, request_, proven);
  }

  Source& source_;
  Source::Abilities abilities_;
  const SearchRequest& request_;
  const Surface& surface_;
  const Area& zone_;
  PointValue centre_;
  std::size_t k_;
  double r_;
  double z_;
  double d_ = kInfinity;
  bool sampled_nearest_ = false;
  Points sampled_points_;
};

}  // namespace

Candidates gather(Source& source, const SearchRequest& request) {
  if (request.wanted.k) return NearestSearch(source, request).run();
  if (request.zone.space != nullptr) return source.within(request.zone, kAllRows);
  return gather_within(source, request, request.wanted.r.value());
}

Candidates gather_area(Source& source, const Area& area, std::size_t max_rows,
                       const std::function<std::size_t(Candidates&)>& count_needed) {
  for (std::size_t most = max_rows;;) {
    Candidates candidates = source.within(area, most);
    if (!candidates.is_partial) return candidates;
    const std::size_t needed = count_needed(candidates);
    candidates.rows.release();
    if (needed > max_rows) throw TooManyRows(max_rows);
    // The next try reads enough to show the excess, if the same share of its rows is needed.
    most = (most + 1) * std::clamp<std::size_t>(max_rows / (needed + 1) + 1, 2, 8);
  }
}

}  // namespace nvdd::pg
