// nvdd_audit, which measures privacy by attacking simulated users.
#include "core/audit/audit.hpp"

#include <optional>
#include <vector>

#include "core/base/error.hpp"
#include "pg/base/results.hpp"
#include "pg/base/varlena.hpp"
#include "pg/functions/draw_arguments.hpp"

namespace nvdd::pg {
namespace {

Field float8_field(std::optional<double> value) {
  if (!value) return std::nullopt;
  return Float8GetDatum(*value);
}

Datum sql_audit(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument n, r, model, iota, kappa, mu, trials, seed;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  ResultSet result(fcinfo);
  if (!all_given(in.n, in.r, in.model)) PG_RETURN_VOID();
  if (!in.trials.is_given()) throw Error(kNullNotAllowed, "trials must not be null");
  Request request = request_argument({in.n, in.r, in.model, in.iota, in.kappa, in.mu, in.seed},
                                     {"nvdd_audit(n => 5, r => 300)"});
  // With cells, the seed only places the simulated users.
  request.is_seeded = request.is_seeded && request.model != Model::kCell;
  const std::vector<AuditRow> rows = with_random(
      in.seed, [&](Random& random) { return audit(request, in.trials.int4(), random); });
  for (const AuditRow& row : rows) {
    result.add({varlena_datum(row.attack), float8_field(row.hit_rate), float8_field(row.area_share),
                Float8GetDatum(row.median_error)});
  }
  PG_RETURN_VOID();
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_audit, nvdd::pg::sql_audit)
