#include "pg/search/gather.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/earth/box.hpp"
#include "core/search/narrowing.hpp"
#include "core/search/rim_walk.hpp"
#include "pg/search/local_search.hpp"
#include "pg/search/measure.hpp"
#include "pg/search/provider_search.hpp"
#include "pg/search/trim.hpp"

namespace nvdd::pg {
namespace {

// Around some large zones, a search for the nearest has to read all the places within its proven
// reach. Returns that reach for such a zone. It depends only on the places, and not on how they are
// read, so a limit on them gives the same outcome whatever a view hides.
template <typename Gather>
std::optional<double> reach_to_read_whole(const SearchRequest& request, Gather gather_for) {
  const NearestSearch search = nearest_search_of(request, /*has_costly_rounds=*/false);
  const double z = radius_of(search.surface, search.zone);
  const PointValue centre{request.system, middle_of(search.surface, search.zone)};
  Candidates nearest =
      gather_for({request.system, {centre.point, centre.point}, {search.r + z, request.cutoff.k}});
  const double d = kth_distance(nearest, centre, search.k);
  nearest.rows.release();
  const Points& locations = nearest.locations;
  const bool are_points = std::none_of(locations.begin(), locations.end(),
                                       [](Point location) { return std::isnan(location.x); });
  const bool is_wide =
      has_wide_margin(search.surface, search.zone, search.k, std::isfinite(d) ? d + z : 0,
                      are_points ? Places::kPoints : Places::kAnyShapes);
  return is_wide ? std::optional(Widening(search, {d}).proven_reach()) : std::nullopt;
}

}  // namespace

Candidates gather(const PlaceQuery& place_query, const System& stored,
                  const SearchRequest& request) {
  const bool is_local = !place_query.places.is_behind_wrapper();
  const auto gather_for = [&](const SearchRequest& own) {
    return (is_local ? gather_locally : gather_from_providers)(place_query, stored, own);
  };
  if (!request.cutoff.k || request.limit.rows == kAllRows) return gather_for(request);

  const double z = radius_of(request.system.surface, request.zone);
  if (is_local && z > kVastZone) require_few_in_zone(place_query, stored, request);
  const std::optional<double> reach = request.limit.limits_work && z > kLargeZone
                                          ? reach_to_read_whole(request, gather_for)
                                          : std::nullopt;
  if (!reach) return gather_for(request);
  const SearchRequest whole{request.system,
                            request.zone,
                            {reach, std::nullopt},
                            {request.limit.rows + kRowsNotWorthNarrowing}};
  Candidates candidates = gather_for(whole);
  require_at_most(whole.limit.rows, needed_among(candidates, whole));
  return candidates;
}

}  // namespace nvdd::pg
