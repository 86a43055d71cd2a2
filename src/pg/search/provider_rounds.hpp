// Decides what a provider is asked about one zone, round by round. It does no asking itself.
//
//   ProviderRounds rounds(column, request);
//   do {
//     places = ask(rounds.round());
//   } while (rounds.round().needs_places && !rounds.is_enough(places));
//
// A round trip is worth more than some surplus rows. So a radius takes one round, and the nearest
// mostly two: a sample, and a box. Nothing here knows the position.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "pg/search/request.hpp"

namespace nvdd::pg {

// The provider's spatial column. All SQL here is for the provider, whose PostGIS may be in any
// schema.
struct ProviderColumn {
  std::string sql;
  std::string flat_sql;  // the geometry, if `sql` only casts that to geography
  System system;
  bool is_points;
};

struct ProviderRequest {
  System system;  // in which the zone is given, and distances are meant
  Box zone;
  double r;           // infinity if there is no limit
  std::size_t k = 0;  // 0 if all rows within r are needed
  std::size_t most_rows = kAllRows;
  bool is_for_whole_zone = false;  // as in SearchRequest
  // Whether the rows will be tested with &&, which on geography compares boxes in three dimensions.
  bool compares_boxes = false;
  std::string exact_condition = {};
  std::vector<Box> route = {};  // as in SearchRequest

  std::vector<Box> zones() const { return route.empty() ? std::vector{zone} : route; }
};

class ProviderRounds {
 public:
  struct Round {
    std::string condition;
    std::string order_by = {};
    std::size_t limit = kAllRows;
    bool is_sample = false;     // its rows are no candidates, and only their places are fetched
    bool needs_places = false;  // another round may follow
  };

  ProviderRounds(ProviderColumn column, ProviderRequest request);

  const Round& round() const { return round_; }
  // How far beyond the zone the current round asks.
  double reach() const { return reach_; }
  // Takes the places of the round's rows. Returns true if those rows hold every user's answer. If
  // not, moves on to the next round.
  bool is_enough(Rows places);

 private:
  NearestSearch nearest_search() const;
  void ask_within(double reach);

  ProviderColumn column_;
  ProviderRequest request_;
  Round round_;
  double reach_ = 0;
  std::vector<Box> column_boxes_;
};

// An exact condition for a concealing space, or an empty one if the provider cannot test it safely.
std::string meeting_space(const ProviderColumn& column, const PolygonValue& space);

}  // namespace nvdd::pg
