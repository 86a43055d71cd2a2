// Loading the library, and the functions that take no geometry.
#include "core/base/interrupt.hpp"
#include "core/base/random.hpp"
#include "core/models/traffic.hpp"
#include "pg/base/arguments.hpp"
#include "pg/base/guard.hpp"
#include "pg/search/cache.hpp"

namespace nvdd::pg {
namespace {

Datum set_up(FunctionCallInfo /*fcinfo*/) {
  interrupt_hook = check_for_interrupts;
  set_up_cache();
  PG_RETURN_VOID();
}

Datum version(FunctionCallInfo /*fcinfo*/) {
  return pg_call([] { return CStringGetTextDatum(NVDD_VERSION); });
}

Datum new_key(FunctionCallInfo /*fcinfo*/) { return varlena_datum(generate_key()); }

Datum cache_counts(FunctionCallInfo fcinfo) {
  const CacheStatistics counts = cache_statistics();
  return record_result(fcinfo, {Int64GetDatum(counts.hits), Int64GetDatum(counts.misses),
                                Int64GetDatum(static_cast<int64>(counts.bytes))});
}

Datum empty_cache(FunctionCallInfo /*fcinfo*/) {
  reset_cache();
  PG_RETURN_VOID();
}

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
PGDLLEXPORT void _PG_init() { nvdd::pg::guard(nvdd::pg::set_up, nullptr); }
}

NVDD_FUNCTION(nvdd_version, nvdd::pg::version)
NVDD_FUNCTION(nvdd_generate_key, nvdd::pg::new_key)
NVDD_FUNCTION(nvdd_cache_stats, nvdd::pg::cache_counts)
NVDD_FUNCTION(nvdd_cache_reset, nvdd::pg::empty_cache)
NVDD_FUNCTION(nvdd_upstream_bytes, nvdd::pg::upstream)
NVDD_FUNCTION(nvdd_downstream_bytes, nvdd::pg::downstream)
