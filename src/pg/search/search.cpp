#include "pg/search/search.hpp"

#include <utility>

#include "core/earth/box.hpp"
#include "pg/search/cache.hpp"
#include "pg/search/ruler.hpp"

namespace nvdd::pg {

Selection select_places(FunctionCallInfo fcinfo, const char* geom_column,
                        std::optional<Datum> match,
                        const std::optional<std::vector<std::string>>& columns) {
  SpatialTable places =
      SpatialTable::open(relation_of(get_fn_expr_argtype(fcinfo->flinfo, 0)), geom_column);
  std::vector<bool> wanted(places.columns->natts);
  if (columns) {
    for (const std::string& name : *columns) wanted[places.index_of(name, "columns")] = true;
  } else {
    for (int i = 0; i < places.columns->natts; ++i) {
      wanted[i] = !TupleDescAttr(places.columns, i)->attisdropped;
    }
  }
  Filter filter = filter_of(places, match);
  std::vector<bool> read = wanted;
  for (const int index : filter.columns) read[index] = true;
  require_select(places, read);
  return {std::move(places), std::move(wanted), std::move(filter)};
}

void search(const Selection& selection, const Question& question, Point user,
            const SearchOptions& options, const Emit& emit) {
  if (question.wanted.k == 0) return;
  const auto fetch = [&]() -> std::optional<Candidates> {
    const std::optional<System> stored = selection.places.find_system();
    if (!stored) return std::nullopt;
    Provider provider(selection, *stored, question.system, options.released_search);
    return gather(provider, question);
  };
  const std::optional<Candidates> candidates =
      options.max_age ? cached_or(fetch, selection, question, *options.max_age) : fetch();
  if (!candidates) return;
  refine(*candidates, selection.places.columns, {question.system, user}, question.wanted, emit);
  candidates->rows.release();
}

void search_space(const Selection& selection, PolygonValue space, const Emit& emit) {
  const std::optional<System> stored = selection.places.find_system();
  if (!stored || space.empty()) return;
  const Box box = bounds_of(space.system.surface, space.polygons);
  if (!stored->same_as(space.system)) space = as_geography(space);
  const Candidates candidates =
      Provider(selection, *stored, space.system, nullptr).within({box, 0, &space});
  Sieve sieve(space, candidates);
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (sieve.meets(index, row)) emit(row, 0);
  });
  candidates.rows.release();
}

}  // namespace nvdd::pg
