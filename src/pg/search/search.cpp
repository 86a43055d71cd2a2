#include "pg/search/search.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "core/base/invariant.hpp"
#include "core/cells/cover.hpp"
#include "core/earth/box.hpp"
#include "pg/foreign/foreign_tables.hpp"
#include "pg/relations/grants.hpp"
#include "pg/search/mirror_coverage.hpp"
#include "pg/search/trim.hpp"
#include "pg/sources/other_wrappers.hpp"

namespace nvdd::pg {

namespace {

// Ties are broken by the columns from left to right. So the columns before a returned one are
// fetched too, if the caller may read them.
std::vector<bool> with_tie_breakers(const SpatialTable& places, std::vector<bool> fetched) {
  const std::vector<bool> granted = granted_columns(places, ACL_SELECT);
  bool precedes_returned = false;
  for (int i = places.columns->natts - 1; i >= 0; --i) {
    precedes_returned = precedes_returned || fetched[i];
    fetched[i] = fetched[i] || (precedes_returned && granted[i] && i != places.column_index &&
                                breaks_ties(*TupleDescAttr(places.columns, i)));
  }
  return fetched;
}

bool holds_user(const SearchRequest& request, Point user) {
  const Surface& surface = request.system.surface;
  return overlap(surface, grown(surface, request.zone, with_margin(surface, request.zone, 0)),
                 {user, user});
}

bool is_denial(const ErrorData& error) {
  return error.sqlerrcode == ERRCODE_INSUFFICIENT_PRIVILEGE;
}

// Metres that are labelled as degrees lie off the globe, where no search finds them.
bool holds_metres(const SpatialTable& places, Candidates& candidates) {
  const Points& locations = candidates.locations;
  if (candidates.stored.surface.kind != Surface::kDegrees ||
      std::any_of(locations.begin(), locations.end(), [](Point at) { return !std::isnan(at.x); })) {
    return false;
  }
  if (locations.empty()) return places.starts_off_the_globe();
  bool are_all_off = true;
  candidates.rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const std::optional<Datum> place = field_of(row, candidates.place_index);
    are_all_off = are_all_off && place && is_off_the_globe(*place);
  });
  return are_all_off;
}

// Throws if the table cannot have given all the candidates.
Candidates checked_candidates(const PlaceQuery& place_query, const System& stored,
                              const SearchRequest& request) {
  Candidates candidates = gather(place_query, stored, request);
  if (SpiScope::current().caller.only_collects) return candidates;
  if (holds_metres(place_query.places, candidates)) throw place_query.places.not_degrees();
  require_mirror_tiles(place_query.places, request, candidates);
  return candidates;
}

// The provider's half of a search. Returns nothing if the table has no place at all.
std::optional<Candidates> candidates_for(const PlaceQuery& place_query,
                                         const SearchRequest& request) {
  const std::optional<System> stored = place_query.places.find_system();
  if (!stored) {
    require_mirror_tiles(place_query.places, request);
    return std::nullopt;
  }
  return checked_candidates(place_query, *stored, request);
}

NeededRows needed_rows(std::optional<Candidates> candidates, const SearchRequest& request) {
  if (!candidates) return {};
  std::vector<bool> is_needed = needed_among(*candidates, request);
  require_at_most(request.limit.rows, is_needed);
  return {std::move(candidates), std::move(is_needed)};
}

// Gathers the candidates, and hands them to `pick`, which alone knows where the user is.
void answer(const PlaceQuery& place_query, const SearchRequest& request,
            const std::function<void(Candidates&)>& pick) {
  const auto answer_from = [&](const PlaceQuery& query) {
    std::optional<Candidates> candidates = candidates_for(query, request);
    if (!candidates) return;
    if (!SpiScope::current().caller.only_collects) pick(*candidates);
    candidates->rows.release();
  };
  const SpatialTable& places = place_query.places;
  PlaceQuery widened = place_query;
  // A provider is asked only for the columns that the caller named.
  if (!places.is_behind_wrapper()) {
    widened.is_fetched = with_tie_breakers(places, place_query.is_fetched);
  }
  const auto work = [&] { answer_from(widened); };
  // A table behind a view has grants of its own, which may deny the extra columns. The search is
  // then run again without them.
  if (widened.is_fetched == place_query.is_fetched || places.is_plain()) return work();
  if (!attempt(is_denial, work)) answer_from(place_query);
}

}  // namespace

SpiScope::Caller caller_of(FunctionCallInfo fcinfo) {
  const auto& call = *reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
  // Only a call in FROM prefers to get all its rows at once.
  const bool is_outside_from = (call.allowedModes & SFRM_Materialize_Preferred) == 0;
  return {call.econtext->ecxt_estate, call.econtext == OnlyCollecting::collecting_call,
          is_outside_from};
}

std::optional<double> iota_of_providers(Oid table) {
  std::optional<double> largest;
  for (const Oid remote : Lineage::of(table).remote) largest = std::max(largest, iota_of(remote));
  return largest;
}

PlaceQuery select_places(Oid table, const char* geom_column, std::optional<Datum> match,
                         const std::optional<std::vector<std::string>>& columns) {
  SpatialTable places = SpatialTable::open(table, geom_column);
  if (places.lineage.table_of_other_wrapper) throw refusal_of_wrapper(places);
  std::vector<bool> is_fetched(places.columns->natts);
  if (columns) {
    for (const std::string& name : *columns) is_fetched[places.index_of(name, "columns")] = true;
  } else {
    for (int i = 0; i < places.columns->natts; ++i) {
      is_fetched[i] = !TupleDescAttr(places.columns, i)->attisdropped;
    }
  }
  Filter filter = filter_of(places, match, HiddenRows::kMayShow);
  std::vector<bool> read = is_fetched;
  for (const int index : filter.columns) read[index] = true;
  require_select(places, read);
  return {std::move(places), std::move(is_fetched), std::move(filter)};
}

void search(const PlaceQuery& place_query, const SearchRequest& request, Point user,
            const Emit& emit) {
  NVDD_INVARIANT(holds_user(request, user), "the zone that is searched holds the user");
  if (request.cutoff.k == 0) return;
  answer(place_query, request, [&](Candidates& candidates) {
    refine(candidates, place_query.places.columns, PointValue{request.system, user}, request.cutoff,
           emit);
  });
}

void search_along(const PlaceQuery& place_query, const std::vector<Box>& zones,
                  const RouteValue& route, const Cutoff& cutoff, const Emit& emit) {
  if (cutoff.k == 0) return;
  SearchRequest request{route.system, zones[0], {cutoff.r, std::nullopt}};
  request.route = zones;
  answer(place_query, request, [&](Candidates& candidates) {
    refine(candidates, place_query.places.columns, route, cutoff, emit);
  });
}

NeededRows search_zone(const PlaceQuery& place_query, SearchRequest request) {
  Cutoff& cutoff = request.cutoff;
  if (cutoff.k == 0) return {};
  // With k above max_rows, only a result that has every place within r can be small enough.
  if (cutoff.k && static_cast<std::uint64_t>(*cutoff.k) > request.limit.rows) {
    cutoff = {cutoff.r.value_or(std::numeric_limits<double>::infinity()), std::nullopt};
  }
  request.is_for_whole_zone = true;
  return needed_rows(candidates_for(place_query, request), request);
}

NeededRows search_space(const PlaceQuery& place_query, PolygonValue space, ResultLimit limit) {
  const std::optional<System> stored = place_query.places.find_system();
  if (!stored || space.empty()) return {};
  const Box box = bounds_of(space.system.surface, space.polygons);
  if (!stored->same_as(space.system)) space = as_geography(space);
  const SearchRequest request{
      space.system, box, {/*r=*/0, std::nullopt}, std::move(limit), /*is_for_whole_zone=*/false,
      &space};
  return needed_rows(checked_candidates(place_query, *stored, request), request);
}

}  // namespace nvdd::pg
