// Loading the library, and the functions that take no geometry.
#include "core/base/interrupt.hpp"
#include "core/base/random.hpp"
#include "core/models/traffic.hpp"
#include "pg/arguments.hpp"
#include "pg/guard.hpp"

namespace nvdd::pg {
namespace {

Datum version(FunctionCallInfo /*fcinfo*/) {
  return pg_call([] { return CStringGetTextDatum(NVDD_VERSION); });
}

Datum new_key(FunctionCallInfo /*fcinfo*/) { return varlena_datum(generate_key()); }

Datum upstream(FunctionCallInfo fcinfo) {
  return Int32GetDatum(upstream_bytes(PG_GETARG_INT32(0), utf8_argument(fcinfo, 1)));
}

Datum downstream(FunctionCallInfo fcinfo) {
  return Int64GetDatum(downstream_bytes(PG_GETARG_INT64(0)));
}

}  // namespace
}  // namespace nvdd::pg

extern "C" {
PG_MODULE_MAGIC;

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): PostgreSQL's name
PGDLLEXPORT void _PG_init() { nvdd::interrupt_hook = nvdd::pg::check_for_interrupts; }
}

NVDD_FUNCTION(nvdd_version, nvdd::pg::version)
NVDD_FUNCTION(nvdd_generate_key, nvdd::pg::new_key)
NVDD_FUNCTION(nvdd_upstream_bytes, nvdd::pg::upstream)
NVDD_FUNCTION(nvdd_downstream_bytes, nvdd::pg::downstream)
