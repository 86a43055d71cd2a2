// Decides how far beyond a zone a search for the k nearest must ask. It does no asking itself.
//
//   Widening widening(search, sample);
//   do {
//     found = ask_for_places_within(widening.reach());
//   } while (!widening.is_enough(found));
//
// It is never given the position. So the rounds are the same for every user of the zone.
//
// Names in this module: the zone lies within `z` of its centre, and some k places lie within `d` of
// that centre. Every point of the zone then has those k places within d + z. A "reach" is a
// distance beyond the zone, and a "proven" reach is one that surely holds the answer of every user.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "core/earth/surface.hpp"

namespace nvdd {

// A zone with a larger radius than this, in metres, is no user's cell.
inline constexpr double kVastZone = 2e5;

struct NearestSearch {
  Surface surface;
  Box zone;
  std::size_t k;
  double r;  // infinity if there is no limit
  // Whether a round costs a round trip, which is worth more than some surplus rows.
  bool has_costly_rounds;
  // If given, the search also finds the places that are within this margin of being needed.
  double (*near_tie_margin)(const Surface&, const Box& zone, std::size_t k,
                            double distance) = nullptr;
};

// What is known before the first round, from a sample of k places.
struct SampledDistance {
  double d = INFINITY;
  bool is_of_nearest = false;  // whether an index chose the sample as the nearest to the centre
};

// What a round has found.
struct FoundPlaces {
  const Points& locations;  // one for each place, which is NaN unless the place is a point
  // The k-th distance from the zone's centre, or infinity. It is called only if need be.
  std::function<double()> kth_distance;
};

class Widening {
 public:
  Widening(const NearestSearch& search, SampledDistance sampled);

  // What to ask for now.
  double reach() const { return reach_; }
  // For a caller that keeps only the last reach between two rounds.
  void resume_at(double reach) { reach_ = reach; }
  // Returns true if the places within reach() hold every user's answer. If not, reach() grows.
  bool is_enough(const FoundPlaces& found);

  double proven_reach() const { return proven_; }
  // How much was added to that for near ties.
  double tie_margin() const { return margin_at(sampled_.d); }

  // Whether the zone is small beside its distance from the sampled places. The proven reach may
  // then take in a whole city, of which only the near edge matters.
  bool is_far_from_places() const { return sampled_.d > 2 * z_; }
  // If a round of such a search finds more rows than this, it has run into a city.
  std::size_t rows_short_of_a_city() const;

 private:
  double margin_at(double distance) const;
  double reach_proven_by(double d) const;
  double first_guess() const;
  double next_guess(std::size_t found) const;

  NearestSearch search_;
  SampledDistance sampled_;
  double z_;
  double proven_;
  double reach_;
};

// How many rows to sample next, when some of the last sample had no distance. Doubling keeps the
// rows of all rounds under twice those of the last. The 16 skips the rounds of 2, 4, 8 and 16 rows
// that would follow k = 1, each of which costs a statement.
inline std::int64_t larger_sample(std::int64_t count) { return 2 * count + 16; }

}  // namespace nvdd
