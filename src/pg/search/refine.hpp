// The last step of a search, which picks the user's answer out of the candidates.
//
// This is the only step that has both the rows and the position. It runs no statement.
#pragma once

#include <functional>

#include "pg/search/gather.hpp"

namespace nvdd::pg {

// Receives each row of the answer, with all its fields deformed, and its distance.
using Emit = std::function<void(TupleTableSlot*, double)>;

// Whether the column can be sorted, and so can break a tie in distance.
bool breaks_ties(const FormData_pg_attribute& column);

// Emits the candidates within the cutoff, nearest first. Ties are ordered by their columns, so that
// the same search always gives the same answer.
void refine(Candidates& candidates, TupleDesc columns, const PointValue& user, const Cutoff& cutoff,
            const Emit& emit);
// The same along a route, for a cutoff that has an r.
void refine(Candidates& candidates, TupleDesc columns, const RouteValue& route,
            const Cutoff& cutoff, const Emit& emit);

}  // namespace nvdd::pg
