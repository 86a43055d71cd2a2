#include "pg/search/gather.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "core/earth/box.hpp"
#include "core/search/distance_bounds.hpp"
#include "core/search/distant.hpp"
#include "core/search/narrowing.hpp"
#include "core/search/rim_walk.hpp"
#include "core/search/widening.hpp"
#include "pg/postgis/geodesics.hpp"
#include "pg/search/measure.hpp"
#include "pg/search/probe.hpp"
#include "pg/search/trim.hpp"

namespace nvdd::pg {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Area grown_by(const Area& zone, double reach) { return {zone.box, reach}; }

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

NearestSearch nearest_search_of(const Source& source, const SearchRequest& request) {
  return {request.system.surface,
          request.zone.box,
          static_cast<std::size_t>(request.cutoff.k.value()),
          request.cutoff.r.value_or(kInfinity),
          kind_of_source(source.places()).has_costly_statements,
          request.is_for_whole_zone ? widest_near_tie_margin : nullptr};
}

// Reads areas for one request, within the request's limit.
class AreaReader {
 public:
  AreaReader(Source& source, const SearchRequest& request) : source_(source), request_(request) {}

  // Returns the rows that meet the area, and maybe others. Returns nothing if there are more than
  // `enough_rows`, or far more than the result may have, and `narrowed` can do better.
  std::optional<Candidates> unless_crowded(const Area& area, std::size_t enough_rows = kAllRows) {
    const ResultLimit& limit = request_.limit;
    enough_rows = std::min(enough_rows, rows_worth_narrowing(limit.rows));
    for (ReadLimit most{std::min(limit.rows, enough_rows), limit.bytes};;) {
      Candidates candidates = source_.within(area, most);
      if (!candidates.is_partial) return candidates;
      const std::size_t count = candidates.rows.size();
      const std::size_t needed = count_within_limit(candidates, count <= most.rows);
      candidates.rows.release();
      if (count > enough_rows && area.stored_boxes == nullptr && can_narrow()) return std::nullopt;
      if (count <= most.rows) {
        most.bytes *= 3;
      } else if (limit.rows == kAllRows) {
        most.rows = kAllRows;
      } else {
        // The next try reads enough to show the excess, if the same share of its rows is needed.
        most.rows = count * std::clamp<std::size_t>(limit.rows / (needed + 1) + 1, 2, 4);
        if (count <= enough_rows) most.rows = std::min(most.rows, enough_rows);
      }
    }
  }

  bool can_narrow() {
    if (!can_narrow_) can_narrow_ = source_.can_probe();
    return *can_narrow_;
  }

  // Returns the needed rows of an area that holds them all, and few others.
  Candidates narrowed(const Area& area) {
    const std::vector<Box> boxes = needed_boxes(source_, request_, area);
    return unless_crowded({{}, 0, nullptr, &boxes}).value();
  }

 private:
  // Throws if the rows that are surely needed are too many or too large. Otherwise counts them.
  std::size_t count_within_limit(Candidates& candidates, bool are_large) const {
    const ResultLimit& limit = request_.limit;
    if (limit.rows == kAllRows) return 0;
    const std::vector<bool> is_needed = surely_needed_among(candidates, request_);
    require_at_most(limit.rows, is_needed);
    if (are_large) limit.check_size(candidates, is_needed);
    return static_cast<std::size_t>(std::count(is_needed.begin(), is_needed.end(), true));
  }

  Source& source_;
  const SearchRequest& request_;
  std::optional<bool> can_narrow_;
};

// A search for the k nearest. It samples k places to learn how far it must look at most, and then
// reads no more of that area than it has to.
class NearestGatherer {
 public:
  NearestGatherer(Source& source, const SearchRequest& request)
      : source_(source),
        reader_(source, request),
        request_(request),
        zone_(request.zone),
        search_(nearest_search_of(source, request)),
        centre_{request.system, middle_of(search_.surface, zone_.box)} {}

  Candidates run() {
    const double z = radius_of(search_.surface, zone_.box);
    if (source_.samples_slowly_from_afar() && search_.r + z > kFarthestForOrder) {
      take_sample(Area{{centre_.point, centre_.point}, kFarthestForOrder}, /*holds_answer=*/false);
      if (sampled_.d == kInfinity && reader_.can_narrow()) {
        return reader_.narrowed(grown_by(zone_, search_.r));
      }
    }
    if (sampled_.d == kInfinity) {
      const std::optional<Area> limit =
          search_.r < kInfinity ? std::optional(grown_by(zone_, search_.r)) : std::nullopt;
      if (std::optional<Candidates> everything = take_sample(limit, /*holds_answer=*/true)) {
        return std::move(*everything);
      }
    }
    Widening widening(search_, sampled_);
    const bool reads_near_edge = widening.is_far_from_places() && !search_.has_costly_rounds;
    return reads_near_edge && sampled_.is_of_nearest && sampled_.d < kInfinity
               ? read_near_edge(widening)
               : read_growing_boxes(widening,
                                    reads_near_edge ? widening.rows_short_of_a_city() : kAllRows);
  }

 private:
  // Sets sampled_. Returns the sample if the table has no other rows that could be in the answer.
  std::optional<Candidates> take_sample(const std::optional<Area>& limit, bool holds_answer) {
    for (std::int64_t count = *request_.cutoff.k;; count = larger_sample(count)) {
      std::optional<Sample> sample = source_.sample(centre_.point, count, limit);
      if (!sample) return std::nullopt;
      if (sample->is_all && holds_answer) return std::move(sample->candidates);
      sampled_ = {kth_distance(sample->candidates, centre_, search_.k),
                  sample->kind == Sample::kNearest};
      sampled_points_ = std::move(sample->candidates.locations);
      sample->candidates.rows.release();
      const bool is_within_r = limit && holds_answer;
      if (sampled_.d < kInfinity || sample->is_all || is_within_r) return std::nullopt;
    }
  }

  Candidates read_growing_boxes(Widening& widening, std::size_t enough_rows) {
    std::optional<Candidates> read =
        reader_.unless_crowded(grown_by(zone_, widening.reach()), enough_rows);
    const auto kth = [&] { return kth_distance(*read, centre_, search_.k); };
    // With no column boxes, the whole table has been read.
    while (read && !read->column_boxes.empty()) {
      const Area last = grown_by(zone_, widening.reach());
      if (widening.is_enough({read->locations, kth})) break;
      const Area next = grown_by(zone_, widening.reach());
      std::optional<Candidates> wider =
          request_.limit.rows == kAllRows ? source_.widened(*read, last, next) : std::nullopt;
      if (!wider) read->rows.release();
      read = wider ? std::move(wider) : reader_.unless_crowded(next, enough_rows);
    }
    if (!read) return reader_.narrowed(grown_by(zone_, widening.proven_reach()));
    if (widening.proven_reach() < search_.r && read->rows.size() < search_.k) {
      throw Error(kWrongSetUp, "the provider returned fewer places than it had just shown",
                  "The places must not change within one statement.");
    }
    return std::move(*read);
  }

  // The proven box usually holds a few times k rows. If it holds many more, it has run into a city,
  // and only that city's near edge is read. A circle does that in one or two statements, and works
  // under a row policy. Each try at it brings nearer known places, because an index on degrees or
  // on a sphere does not measure as the search does. Narrowing takes over where circles do not
  // help.
  Candidates read_near_edge(const Widening& widening) {
    const Area area = grown_by(zone_, widening.proven_reach());
    std::size_t most = widening.rows_short_of_a_city();
    std::optional<Candidates> read = source_.within(area, {most});
    SystemGeodesics geodesics(request_.system);
    Points known = std::move(sampled_points_);
    for (int tries = 0; read && read->is_partial; ++tries) {
      known =
          nearest_k_of_either(search_.surface, centre_.point, known, read->locations, search_.k);
      read->rows.release();
      read.reset();
      const bool is_slow = tries >= kMostCircles ||
                           (search_.surface.on_earth() && sampled_.d > 2 * kFarthestForOrder);
      if (known.empty() || (is_slow && reader_.can_narrow())) break;
      most *= 3;
      const double reach = widening.tie_margin() / 2;
      if (const auto circle =
              circle_of_nearest(search_.surface, zone_.box, reach, known, geodesics)) {
        read = source_.within_circle(area, *circle, geodesics, most);
      }
    }
    if (!read) read = reader_.unless_crowded(area, 4 * most);
    return read ? std::move(*read) : reader_.narrowed(area);
  }

  Source& source_;
  AreaReader reader_;
  const SearchRequest& request_;
  const Area& zone_;
  NearestSearch search_;
  PointValue centre_;
  SampledDistance sampled_;
  Points sampled_points_;
};

Candidates gather_within_radius(Source& source, const SearchRequest& request) {
  const Area area = request.zone.space != nullptr
                        ? request.zone
                        : grown_by(request.zone, request.cutoff.r.value());
  AreaReader reader(source, request);
  std::optional<Candidates> read = reader.unless_crowded(area);
  return read ? std::move(*read) : reader.narrowed(area);
}

// Returns the rows within r of the zone. Throws LimitExceeded if there are more than max_rows.
Candidates few_within(Source& source, const SearchRequest& request, double r,
                      std::size_t max_rows) {
  const SearchRequest within{request.system, request.zone, {r, std::nullopt}, {max_rows}};
  Candidates candidates = gather_within_radius(source, within);
  require_at_most(max_rows, needed_among(candidates, within));
  return candidates;
}

// Around some large zones, a search for the nearest has to read all the places within its proven
// reach. Returns that reach for such a zone. It depends only on the places, and not on how they are
// read, so a limit on them gives the same outcome whatever a view hides.
std::optional<double> reach_to_read_whole(Source& source, const SearchRequest& request) {
  const NearestSearch search = nearest_search_of(source, request);
  const double z = radius_of(search.surface, search.zone);
  const PointValue centre{request.system, middle_of(search.surface, search.zone)};
  const SearchRequest from_centre{
      request.system, {{centre.point, centre.point}, 0}, {search.r + z, request.cutoff.k}};
  Candidates nearest = NearestGatherer(source, from_centre).run();
  const double d = kth_distance(nearest, centre, search.k);
  nearest.rows.release();
  const Points& locations = nearest.locations;
  const bool are_points = std::none_of(locations.begin(), locations.end(),
                                       [](Point location) { return std::isnan(location.x); });
  const bool is_wide =
      has_wide_margin(search.surface, search.zone, search.k, d < kInfinity ? d + z : 0,
                      are_points ? Places::kPoints : Places::kAnyShapes);
  return is_wide ? std::optional(Widening(search, {d}).proven_reach()) : std::nullopt;
}

}  // namespace

Candidates gather(Source& source, const SearchRequest& request) {
  if (!request.cutoff.k) return gather_within_radius(source, request);
  const std::size_t max_rows = request.limit.rows;
  const double z = radius_of(request.system.surface, request.zone.box);
  // The places of a vast zone are often too many by themselves, which is quick to find out.
  if (max_rows != kAllRows && z > kVastZone) {
    std::optional<Candidates> in_zone = AreaReader(source, request).unless_crowded(request.zone);
    if (in_zone) in_zone->rows.release();
  }
  if (request.limit.limits_work && z > kLargeZone) {
    if (const std::optional<double> reach = reach_to_read_whole(source, request)) {
      return few_within(source, request, *reach, max_rows + kRowsNotWorthNarrowing);
    }
  }
  return NearestGatherer(source, request).run();
}

}  // namespace nvdd::pg
