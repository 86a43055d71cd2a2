// Picks the answer out of the candidates. This is the only code that holds both rows and the
// user's position; it calls PostGIS directly, so the position is in no statement, plan or log.
#pragma once

#include <cstdint>
#include <optional>

#include "pg/arguments.hpp"
#include "pg/search/provider.hpp"

namespace nvdd::pg {

struct Refinement {
  std::optional<double> radius;       // keep what ST_DWithin keeps
  std::optional<std::int64_t> count;  // keep this many at most
};

// Adds the candidates that pass to `result`: nearest first, and then in the order of their columns,
// so that the same question always has the same answer.
void refine(Candidates candidates, const PointValue& user, const Refinement& keep,
            ResultSet& result);

// The distance from `from` to the farthest candidate.
double farthest(Candidates candidates, const PointValue& from);

}  // namespace nvdd::pg
