// The engine behind every search function.
//
// A SQL function chooses a zone, and calls select_places. Every search then gathers the candidates
// for everyone in that zone (gather.hpp), which needs no position. `search` goes on to pick one
// user's answer from them (refine.hpp). `search_zone` leaves that step to the user's device.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pg/base/results.hpp"
#include "pg/relations/locking.hpp"
#include "pg/search/refine.hpp"

namespace nvdd::pg {

// Selects all columns if `columns` is not given. Throws unless the caller may read what is
// selected.
PlaceQuery select_places(Oid table, const char* geom_column, std::optional<Datum> match,
                         const std::optional<std::vector<std::string>>& columns = std::nullopt);

// The largest option `iota` of the table's providers.
std::optional<double> iota_of_providers(Oid table);

void search(const PlaceQuery& place_query, const SearchRequest& request, Point user,
            const Emit& emit);
// The zones are those of core/cells/route_zones.hpp, and the cutoff must have an r.
void search_along(const PlaceQuery& place_query, const std::vector<Box>& zones,
                  const RouteValue& route, const Cutoff& cutoff, const Emit& emit);

// The rows that the provider's half of a search hands over, in no order.
struct NeededRows {
  std::optional<Candidates> candidates = std::nullopt;
  std::vector<bool> is_needed = {};

  // Calls visit(row, location) for each, and then releases them. The location is as in Candidates.
  template <typename Visit>
  void consume(Visit visit) {
    if (!candidates) return;
    candidates->rows.for_each([&](std::size_t index, TupleTableSlot* row) {
      if (is_needed[index]) visit(row, candidates->locations[index]);
    });
    candidates->rows.release();
  }
};

// Returns the rows that `search` would emit for some user of the zone, and few others. Throws
// LimitExceeded if there are more than the request's limit.
NeededRows search_zone(const PlaceQuery& place_query, SearchRequest request);
// The same for the rows that meet a concealing space.
NeededRows search_space(const PlaceQuery& place_query, PolygonValue space, ResultLimit limit = {});

// While this exists, the search that is called in this context only tells the wrapper what it will
// need; see wrapper/statement_start.hpp.
class OnlyCollecting {
 public:
  explicit OnlyCollecting(const ExprContext* call) : outer_(std::exchange(collecting_call, call)) {}
  OnlyCollecting(const OnlyCollecting&) = delete;
  OnlyCollecting& operator=(const OnlyCollecting&) = delete;
  ~OnlyCollecting() { collecting_call = outer_; }

  static inline const ExprContext* collecting_call = nullptr;

 private:
  const ExprContext* outer_;
};

SpiScope::Caller caller_of(FunctionCallInfo fcinfo);

// The body of a SQL function whose first argument names a table, as NULL::places does. `Fill` adds
// the rows of the result.
template <void (*Fill)(FunctionCallInfo, Oid, ResultSet&)>
Datum rows_of_places(FunctionCallInfo fcinfo) {
  SpiScope::run([&] {
    // The table is locked first, because until then the row type of the result could change.
    const Oid table = relation_of_row_type(fcinfo);
    ResultSet result(fcinfo);
    SpiScope::current().caller = caller_of(fcinfo);
    Fill(fcinfo, table, result);
  });
  PG_RETURN_VOID();
}

}  // namespace nvdd::pg
