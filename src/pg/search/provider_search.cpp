#include "pg/search/provider_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "pg/search/trim.hpp"

namespace nvdd::pg {
namespace {

// A local partition, or a local arm of a view, is read out to `local_reach`.
void run(const PlaceQuery& place_query, ProviderCall& call, double local_reach, Rows& rows) {
  const SpatialTable& places = place_query.places;
  const Conditions conditions(places, call.stored, call.request.system);
  Select select(place_query);
  select.condition = places.search_mark();
  if (places.lineage.has_local_rows) {
    // The wrapper tells these boxes from the conditions of a view by their parameters.
    select.parameters.becomes_constant = false;
    const Lookup local = conditions.in_areas(call.request.zones(), local_reach);
    if (!local.column_boxes.empty()) select.condition += " AND " + local.whole(select.parameters);
  }
  SpiScope& scope = SpiScope::current();
  scope.provider_call = &call;
  select.open().finish_into(rows);
  scope.provider_call = nullptr;
}

Candidates read(const PlaceQuery& place_query, ProviderCall call) {
  const SpatialTable& places = place_query.places;
  const ProviderRequest& request = call.request;
  // Only the providers' replies show how far the nearest places can be. They are kept, so the
  // second run asks for nothing.
  const bool runs_twice = places.lineage.has_local_rows && request.k > 0;
  Rows rows(places.columns);
  run(place_query, call, runs_twice ? 0 : request.r, rows);
  const double reach = std::min(request.r, call.reach.value_or(INFINITY));
  if (runs_twice && !SpiScope::current().caller.only_collects) {
    rows.release();
    rows = Rows(places.columns);
    run(place_query, call, reach, rows);
  }
  Candidates candidates{std::move(rows), places.column_index, call.stored,
                        column_boxes_of(request.zones(), reach, request.system, call.stored)};
  candidates.locate(request.system);
  candidates.is_partial = call.is_partial;
  return candidates;
}

}  // namespace

Candidates gather_from_providers(const PlaceQuery& place_query, const System& stored,
                                 const SearchRequest& request) {
  // A box holds up to a few times the rows that are needed.
  constexpr std::size_t kSurplus = 4;
  const Cutoff& cutoff = request.cutoff;
  ProviderRequest asked{request.system,
                        request.zone,
                        request.space != nullptr ? 0 : cutoff.r.value_or(INFINITY),
                        static_cast<std::size_t>(cutoff.k.value_or(0)),
                        request.limit.rows,
                        request.is_for_whole_zone};
  asked.route = request.route;
  for (bool is_retry = false;; is_retry = true) {
    const bool is_limited = asked.most_rows < PG_INT64_MAX / (2 * kSurplus);
    asked.most_rows = is_limited ? kSurplus * (asked.most_rows + 1) : kAllRows;
    Candidates candidates = read(place_query, {stored, asked, request.space, is_retry});
    if (!candidates.is_partial) return candidates;
    count_within_limit(candidates, request, /*checks_size=*/true);
    candidates.rows.release();
  }
}

void add_from_providers(const PlaceQuery& place_query, const System& stored, const Area& area,
                        Rows& rows) {
  ProviderCall call{stored, {stored.as_geography(), area.box, area.reach}};
  run(place_query, call, area.reach, rows);
}

}  // namespace nvdd::pg
