// The library's entry point, _PG_init, and the SQL functions that take no geometry.
#include "core/base/interrupt.hpp"
#include "core/base/invariant.hpp"
#include "core/base/random.hpp"
#include "core/models/traffic.hpp"
#include "pg/base/arguments.hpp"
#include "pg/base/varlena.hpp"
#include "pg/endpoint/endpoint.hpp"
#include "pg/wrapper/statement_start.hpp"

extern "C" {
#include <utils/guc.h>
}

namespace nvdd::pg {
namespace {

void set_up() {
  interrupt_hook = check_for_interrupts;
  define_endpoint_setting();
  pg_call([] {
    DefineCustomBoolVariable(
        "nvdd.check_invariants",
        "Checks nvdd's own rules at run time. This is for tests, and is slower.", nullptr,
        &checks_invariants, /*bootValue=*/false, PGC_USERSET, GUC_NOT_IN_SAMPLE, nullptr, nullptr,
        nullptr);
    MarkGUCPrefixReserved("nvdd");
  });
  install_statement_hook();
}

Datum sql_version(FunctionCallInfo /*fcinfo*/) {
  return pg_call([] { return CStringGetTextDatum(NVDD_VERSION); });
}

Datum sql_generate_key(FunctionCallInfo /*fcinfo*/) { return varlena_datum(generate_key()); }

Datum sql_outdated(FunctionCallInfo /*fcinfo*/) { throw needs_update(); }

Datum sql_upstream_bytes(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument n, method;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  return Int32GetDatum(upstream_bytes(in.n.int4(), in.method.utf8()));
}

Datum sql_downstream_bytes(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument pois;
  };
  return Int64GetDatum(downstream_bytes(read_arguments<Arguments>(fcinfo).pois.int8()));
}

}  // namespace
}  // namespace nvdd::pg

extern "C" {
PG_MODULE_MAGIC;

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): PostgreSQL's name
PGDLLEXPORT void _PG_init() { nvdd::pg::guarded<nvdd::pg::set_up>(); }
}

NVDD_FUNCTION(nvdd_version, nvdd::pg::sql_version)
NVDD_FUNCTION(nvdd_generate_key, nvdd::pg::sql_generate_key)
NVDD_FUNCTION(nvdd_upstream_bytes, nvdd::pg::sql_upstream_bytes)
NVDD_FUNCTION(nvdd_downstream_bytes, nvdd::pg::sql_downstream_bytes)

// The upgrade scripts name these symbols on their way to this version, and so does a database that
// has yet to be updated.
NVDD_FUNCTION(nvdd_cache_reset, nvdd::pg::sql_outdated)
NVDD_FUNCTION(nvdd_cache_stats, nvdd::pg::sql_outdated)
NVDD_FUNCTION(nvdd_mirror_1_3, nvdd::pg::sql_outdated)
NVDD_FUNCTION(nvdd_nearest, nvdd::pg::sql_outdated)
