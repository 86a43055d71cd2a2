#include "pg/search/local_search.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/earth/box.hpp"
#include "core/search/distant.hpp"
#include "core/search/narrowing.hpp"
#include "pg/postgis/geodesics.hpp"
#include "pg/search/measure.hpp"
#include "pg/search/probe.hpp"
#include "pg/search/trim.hpp"

namespace nvdd::pg {
namespace {

// A read that stopped too soon is made again, with a limit that is this many times as high. So all
// the wasted reads together cost at most as much as the last.
constexpr std::size_t kLeastGrowth = 2;
constexpr std::size_t kUsualGrowth = 3;
constexpr std::size_t kMostGrowth = 4;

// Reads areas for one request, within the request's limit.
class AreaReader {
 public:
  AreaReader(const PlaceReader& table, const SearchRequest& request)
      : table_(table), request_(request) {}

  Lookup around_zone(double reach) const {
    return table_.conditions().in_area({request_.zone, reach});
  }

  // Returns nothing if there are more than `enough_rows`, or far more than the result may have, and
  // `narrowed` can do better.
  std::optional<Candidates> unless_crowded(const Lookup& lookup,
                                           std::size_t enough_rows = kAllRows) {
    return read(lookup, enough_rows, [this] { return can_narrow(); });
  }

  bool can_narrow() {
    if (!can_narrow_) can_narrow_ = table_.can_probe();
    return *can_narrow_;
  }

  // Returns the needed rows, given a reach that holds them all, and few others.
  Candidates narrowed(double reach) const {
    const std::vector<Box> boxes = needed_boxes(table_, request_, {request_.zone, reach});
    return read(table_.conditions().in_stored_boxes(boxes), kAllRows, [] { return false; }).value();
  }

 private:
  template <typename MayGiveUp>
  std::optional<Candidates> read(const Lookup& lookup, std::size_t enough_rows,
                                 MayGiveUp may_give_up) const {
    const ResultLimit& limit = request_.limit;
    enough_rows = std::min(enough_rows, rows_worth_narrowing(limit.rows));
    for (ReadLimit most{std::min(limit.rows, enough_rows), limit.bytes};;) {
      Candidates candidates = table_.within(lookup, most);
      if (!candidates.is_partial) return candidates;
      const std::size_t count = candidates.rows.size();
      const bool stopped_at_bytes = count <= most.rows;
      const std::size_t needed = count_within_limit(candidates, request_, stopped_at_bytes);
      candidates.rows.release();
      if (count > enough_rows && may_give_up()) return std::nullopt;
      if (stopped_at_bytes) {
        most.bytes *= kUsualGrowth;
      } else if (limit.rows == kAllRows) {
        most.rows = kAllRows;
      } else {
        // The next try reads enough to show the excess, if the same share of its rows is needed.
        most.rows = count * std::clamp(limit.rows / (needed + 1) + 1, kLeastGrowth, kMostGrowth);
        if (count <= enough_rows) most.rows = std::min(most.rows, enough_rows);
      }
    }
  }

  const PlaceReader& table_;
  const SearchRequest& request_;
  std::optional<bool> can_narrow_;
};

// A search for the k nearest. It samples k places to learn how far it must look at most, and then
// reads no more of that area than it has to.
class NearestGatherer {
 public:
  NearestGatherer(const PlaceReader& table, const SearchRequest& request)
      : table_(table),
        reader_(table, request),
        request_(request),
        search_(nearest_search_of(request, /*has_costly_rounds=*/false)),
        centre_{request.system, middle_of(search_.surface, search_.zone)} {}

  Candidates run() {
    const double z = radius_of(search_.surface, search_.zone);
    if (table_.conditions().orders_by_chords() && search_.r + z > kFarthestForOrder) {
      sample_until_measured({{centre_.point, centre_.point}, kFarthestForOrder})
          .candidates.rows.release();
      if (!has_sampled() && reader_.can_narrow()) return reader_.narrowed(search_.r);
    }
    if (!has_sampled()) {
      const Area limit{search_.zone, search_.r};
      Sample sample = std::isfinite(search_.r) ? take_sample(limit, *request_.cutoff.k)
                                               : sample_until_measured(limit);
      if (sample.is_all) return std::move(sample.candidates);
      sample.candidates.rows.release();
    }
    Widening widening(search_, sampled_);
    if (!widening.is_far_from_places()) return read_growing_boxes(widening, kAllRows);
    if (sampled_.is_of_nearest && has_sampled()) return read_near_edge(widening);
    return read_growing_boxes(widening, widening.rows_short_of_a_city());
  }

 private:
  bool has_sampled() const { return std::isfinite(sampled_.d); }

  Sample take_sample(const Area& limit, std::int64_t count) {
    Sample sample = table_.sample(centre_.point, count, limit);
    sampled_ = {kth_distance(sample.candidates, centre_, search_.k),
                sample.kind == Sample::kNearest};
    sampled_points_ = sample.candidates.locations;
    return sample;
  }

  // Some rows have no distance, so k rows may not be enough.
  Sample sample_until_measured(const Area& limit) {
    for (std::int64_t count = *request_.cutoff.k;; count = larger_sample(count)) {
      Sample sample = take_sample(limit, count);
      if (has_sampled() || sample.is_all) return sample;
      sample.candidates.rows.release();
    }
  }

  Candidates read_growing_boxes(Widening& widening, std::size_t enough_rows) {
    while (std::optional<Candidates> read =
               reader_.unless_crowded(reader_.around_zone(widening.reach()), enough_rows)) {
      const auto kth = [&] { return kth_distance(*read, centre_, search_.k); };
      const bool is_whole_table = read->column_boxes.empty();
      if (is_whole_table || widening.is_enough({read->locations, kth})) return std::move(*read);
      read->rows.release();
    }
    return reader_.narrowed(widening.proven_reach());
  }

  // For a user who is far from the places. The proven box may take in a whole city, although only
  // the side that faces the user matters. So if the box holds many rows, a circle that just reaches
  // the nearest known places is read instead. Each try finds nearer places, and so gives a smaller
  // circle. If a few tries do not help, the search probes the index box by box.
  Candidates read_near_edge(const Widening& widening) {
    const Lookup area = reader_.around_zone(widening.proven_reach());
    std::size_t most = widening.rows_short_of_a_city();
    std::optional<Candidates> read = table_.within(area, {most});
    SystemGeodesics geodesics(request_.system);
    Points known = std::move(sampled_points_);
    const bool are_circles_slow = search_.surface.on_earth() && sampled_.d > 2 * kFarthestForOrder;
    for (int tries = 0; read && read->is_partial; ++tries) {
      known =
          nearest_k_of_either(search_.surface, centre_.point, known, read->locations, search_.k);
      read->rows.release();
      read.reset();
      const bool is_slow = tries >= kMostCircles || are_circles_slow;
      if (known.empty() || (is_slow && reader_.can_narrow())) break;
      most *= kUsualGrowth;
      const double reach = widening.tie_margin() / 2;
      if (const auto circle =
              circle_of_nearest(search_.surface, search_.zone, reach, known, geodesics)) {
        read = table_.within_circle(area, *circle, geodesics, most);
      }
    }
    if (!read) read = reader_.unless_crowded(area, kMostGrowth * most);
    return read ? std::move(*read) : reader_.narrowed(widening.proven_reach());
  }

  const PlaceReader& table_;
  AreaReader reader_;
  const SearchRequest& request_;
  NearestSearch search_;
  PointValue centre_;
  SampledDistance sampled_;
  Points sampled_points_;
};

}  // namespace

Candidates gather_locally(const PlaceQuery& place_query, const System& stored,
                          const SearchRequest& request) {
  const PlaceReader table(place_query, stored, request.system);
  if (request.cutoff.k) return NearestGatherer(table, request).run();
  if (!request.route.empty()) {
    return table.within(table.conditions().in_areas(request.route, request.cutoff.r.value()), {});
  }
  AreaReader reader(table, request);
  const double reach = request.space != nullptr ? 0 : request.cutoff.r.value();
  std::optional<Candidates> read =
      reader.unless_crowded(request.space != nullptr ? table.conditions().in_space(*request.space)
                                                     : reader.around_zone(reach));
  return read ? std::move(*read) : reader.narrowed(reach);
}

void require_few_in_zone(const PlaceQuery& place_query, const System& stored,
                         const SearchRequest& request) {
  const PlaceReader table(place_query, stored, request.system);
  AreaReader reader(table, request);
  if (auto read = reader.unless_crowded(reader.around_zone(0))) read->rows.release();
}

}  // namespace nvdd::pg
