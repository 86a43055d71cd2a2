// The SQL functions that hide a point.
#include <optional>

#include "core/cells/keyed.hpp"
#include "core/models/conceal.hpp"
#include "pg/base/arguments.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {
namespace {

// (geom, n, r, model, iota, kappa, mu, seed)
Datum conceal_point(FunctionCallInfo fcinfo) {
  if (any_null(fcinfo, {1, 2, 3})) PG_RETURN_NULL();
  const std::optional<PointValue> user = position_argument(fcinfo, 0, largest_of(fcinfo, {2, 4}));
  if (!user) PG_RETURN_NULL();
  const Request request = request_arguments(fcinfo, 1);
  require_concealing(request.model);
  return convex_datum(user->system, with_random(fcinfo, 7, [&](Random& random) {
                        return conceal(user->system.surface, user->point, request, random);
                      }));
}

// (geom, n, r, iota, key)
Datum conceal_with_key(FunctionCallInfo fcinfo) {
  const std::optional<PointValue> user = position_argument(fcinfo, 0, largest_of(fcinfo, {2, 3}));
  if (!user) PG_RETURN_NULL();
  return convex_datum(
      user->system,
      conceal_keyed(user->system.surface, user->point, PG_GETARG_INT32(1), PG_GETARG_FLOAT8(2),
                    PG_GETARG_FLOAT8(3), bytes_of(PG_GETARG_DATUM(4))));
}

// (geom, iota, key)
Datum cell_of_key(FunctionCallInfo fcinfo) {
  const std::optional<PointValue> user = position_argument(fcinfo, 0, largest_of(fcinfo, {1}));
  if (!user) PG_RETURN_NULL();
  return convex_datum(user->system, keyed_cell(user->system.surface, user->point,
                                               PG_GETARG_FLOAT8(1), bytes_of(PG_GETARG_DATUM(2))));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_conceal, nvdd::pg::conceal_point)
NVDD_FUNCTION(nvdd_conceal_keyed, nvdd::pg::conceal_with_key)
NVDD_FUNCTION(nvdd_keyed_cell, nvdd::pg::cell_of_key)
