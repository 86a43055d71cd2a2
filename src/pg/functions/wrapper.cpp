// The SQL functions behind the foreign data wrapper. Users call none of them.
#include "pg/wrapper/import.hpp"
#include "pg/wrapper/options.hpp"
#include "pg/wrapper/planner.hpp"
#include "pg/wrapper/scan.hpp"

extern "C" {
#include <access/reloptions.h>
}

namespace nvdd::pg {
namespace {

Datum sql_wrapper_handler(FunctionCallInfo /*fcinfo*/) {
  FdwRoutine* callbacks = pg_call([] { return makeNode(FdwRoutine); });
  set_planner_callbacks(*callbacks);
  set_executor_callbacks(*callbacks);
  callbacks->ImportForeignSchema = guarded<import_schema>;
  PG_RETURN_POINTER(callbacks);
}

Datum sql_wrapper_validator(FunctionCallInfo fcinfo) {
  validate_options(pg_call([&] { return untransformRelOptions(PG_GETARG_DATUM(0)); }),
                   PG_GETARG_OID(1));
  PG_RETURN_VOID();
}

// Only the planner gives this condition a meaning; see search/provider_search.hpp.
Datum sql_is_searched(FunctionCallInfo /*fcinfo*/) { PG_RETURN_BOOL(true); }

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_wrapper_handler, nvdd::pg::sql_wrapper_handler)
NVDD_FUNCTION(nvdd_wrapper_validator, nvdd::pg::sql_wrapper_validator)
NVDD_FUNCTION(nvdd_is_searched, nvdd::pg::sql_is_searched)
