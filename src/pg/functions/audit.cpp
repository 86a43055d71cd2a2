// The SQL function that measures privacy.
#include <optional>
#include <vector>

#include "core/audit/audit.hpp"
#include "core/base/error.hpp"
#include "pg/base/arguments.hpp"
#include "pg/base/guard.hpp"

namespace nvdd::pg {
namespace {

Field float8_field(std::optional<double> value) {
  if (!value) return std::nullopt;
  return Float8GetDatum(*value);
}

// (n, r, model, iota, kappa, mu, trials, seed)
Datum audit_rows(FunctionCallInfo fcinfo) {
  ResultSet result(fcinfo);
  if (any_null(fcinfo, {0, 1, 2})) PG_RETURN_VOID();
  if (PG_ARGISNULL(6)) throw Error(kNullNotAllowed, "trials must not be null");
  const Request request = request_arguments(fcinfo, 0);
  const std::vector<AuditRow> rows = with_random(
      fcinfo, 7, [&](Random& random) { return audit(request, PG_GETARG_INT32(6), random); });
  for (const AuditRow& row : rows) {
    result.add({varlena_datum(row.attack), float8_field(row.hit_rate), float8_field(row.area_share),
                Float8GetDatum(row.median_error)});
  }
  PG_RETURN_VOID();
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_audit, nvdd::pg::audit_rows)
