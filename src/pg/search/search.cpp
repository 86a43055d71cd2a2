#include "pg/search/search.hpp"

#include <cstdint>
#include <limits>
#include <utility>

#include "core/base/invariant.hpp"
#include "core/cells/cover.hpp"
#include "core/earth/box.hpp"
#include "pg/relations/grants.hpp"
#include "pg/search/calling_statement.hpp"
#include "pg/search/mirror_warning.hpp"
#include "pg/search/trim.hpp"

namespace nvdd::pg {

namespace {

// Ties are broken by the columns from left to right. So the columns before a wanted one are fetched
// too, if the caller may read them.
std::vector<bool> with_tie_breakers(const SpatialTable& places, std::vector<bool> fetched) {
  const std::vector<bool> granted = granted_columns(places, ACL_SELECT);
  bool precedes_wanted = false;
  for (int i = places.columns->natts - 1; i >= 0; --i) {
    precedes_wanted = precedes_wanted || fetched[i];
    fetched[i] = fetched[i] || (precedes_wanted && granted[i] && i != places.column_index &&
                                breaks_ties(*TupleDescAttr(places.columns, i)));
  }
  return fetched;
}

bool holds_user(const SearchRequest& request, Point user) {
  const Surface& surface = request.system.surface;
  const Area& zone = request.zone;
  return overlap(surface, grown(surface, zone.box, with_margin(surface, zone.box, zone.reach)),
                 {user, user});
}

bool is_denial(const ErrorData& error) {
  return error.sqlerrcode == ERRCODE_INSUFFICIENT_PRIVILEGE;
}

// The provider's half of a search. Returns nothing if the table has no place at all.
std::optional<Candidates> candidates_for(const Selection& selection, const SearchRequest& request,
                                         FunctionCallInfo caller_to_check = nullptr) {
  const std::optional<System> stored = selection.places.find_system();
  if (!stored) return std::nullopt;
  const PlanCheck check = [caller_to_check](const PlannedStmt& plan) {
    if (caller_to_check != nullptr) require_no_lookup(plan, caller_to_check);
  };
  return gather(*open_source(selection, *stored, request.system, check), request);
}

NeededRows needed_rows(std::optional<Candidates> candidates, const SearchRequest& request) {
  if (!candidates) return {};
  std::vector<bool> is_needed = needed_among(*candidates, request);
  require_at_most(request.limit.rows, is_needed);
  return {std::move(candidates), std::move(is_needed)};
}

void answer(const Selection& selection, const SearchRequest& request, Point user,
            const SearchOptions& options, const Emit& emit) {
  const auto fetch = [&] { return candidates_for(selection, request, options.caller_to_check); };
  std::optional<Candidates> candidates = options.cache ? options.cache(fetch, selection) : fetch();
  if (!candidates) return;
  refine(*candidates, selection.places.columns, {request.system, user}, request.wanted, emit);
  candidates->rows.release();
}

}  // namespace

Selection select_places(Oid table, const char* geom_column, std::optional<Datum> match,
                        const std::optional<std::vector<std::string>>& columns) {
  SpatialTable places = SpatialTable::open(table, geom_column);
  std::vector<bool> wanted(places.columns->natts);
  if (columns) {
    for (const std::string& name : *columns) wanted[places.index_of(name, "columns")] = true;
  } else {
    for (int i = 0; i < places.columns->natts; ++i) {
      wanted[i] = !TupleDescAttr(places.columns, i)->attisdropped;
    }
  }
  Filter filter = filter_of(places, match, HiddenRows::kMayShow);
  std::vector<bool> read = wanted;
  for (const int index : filter.columns) read[index] = true;
  require_select(places, read);
  return {std::move(places), std::move(wanted), std::move(filter)};
}

void search(const Selection& selection, const SearchRequest& request, Point user,
            const SearchOptions& options, const Emit& emit) {
  NVDD_INVARIANT(holds_user(request, user), "the zone that is searched holds the user");
  const SpatialTable& places = selection.places;
  warn_of_unbounded_search(places, request.wanted);
  if (request.wanted.k == 0) return;
  Selection widened = selection;
  // Without k a tie decides only the order, which is not worth a provider's traffic.
  if (request.wanted.k || !kind_of_source(places).has_costly_statements) {
    widened.wanted = with_tie_breakers(places, selection.wanted);
  }
  const auto work = [&] { answer(widened, request, user, options, emit); };
  // A table behind a view or on a provider has grants of its own, which may deny the extra columns.
  // The search is then run again without them.
  if (widened.wanted == selection.wanted || places.is_plain()) return work();
  if (!attempt(is_denial, work)) answer(selection, request, user, options, emit);
}

NeededRows search_zone(const Selection& selection, SearchRequest request) {
  Wanted& wanted = request.wanted;
  warn_of_unbounded_search(selection.places, wanted);
  if (wanted.k == 0) return {};
  // With k above max_rows, only a result that has every place within r can be small enough.
  if (wanted.k && static_cast<std::uint64_t>(*wanted.k) > request.limit.rows) {
    wanted = {wanted.r.value_or(std::numeric_limits<double>::infinity()), std::nullopt};
  }
  request.is_for_whole_zone = true;
  return needed_rows(candidates_for(selection, request), request);
}

NeededRows search_space(const Selection& selection, PolygonValue space, ResultLimit limit) {
  const std::optional<System> stored = selection.places.find_system();
  if (!stored || space.empty()) return {};
  const Box box = bounds_of(space.system.surface, space.polygons);
  if (!stored->same_as(space.system)) space = as_geography(space);
  const SearchRequest request{
      space.system, {box, 0, &space}, {/*r=*/0, std::nullopt}, std::move(limit)};
  return needed_rows(gather(*open_source(selection, *stored, space.system), request), request);
}

}  // namespace nvdd::pg
