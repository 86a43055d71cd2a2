// The event trigger that keeps ALTER EXTENSION nvdd SET SCHEMA working.
//
// PostgreSQL moves an extension only if all its tables are in the extension's own schema. The
// mirror's ledger has a schema of its own, where schema tools do not look. So the ledger joins the
// extension just before such a command, and goes back just after it.
#include <cstring>
#include <string>

#include "core/base/error.hpp"
#include "pg/ledger/ledger.hpp"
#include "pg/statements/execute.hpp"

extern "C" {
#include <commands/event_trigger.h>
}

namespace nvdd::pg {
namespace {

bool moves_nvdd(const Node* command) {
  if (!IsA(command, AlterObjectSchemaStmt)) return false;
  const auto& move = *reinterpret_cast<const AlterObjectSchemaStmt*>(command);
  return move.objectType == OBJECT_EXTENSION && std::strcmp(strVal(move.object), "nvdd") == 0;
}

// The extension's schema, as SQL.
std::string schema_of_nvdd() {
  Rows found = Cursor(
                   "SELECT extnamespace FROM pg_catalog.pg_extension "
                   "WHERE extname OPERATOR(pg_catalog.=) 'nvdd'",
                   {})
                   .finish();
  Oid schema = InvalidOid;
  found.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    schema = DatumGetObjectId(field_of(row, 0).value());
  });
  found.release();
  return pg_call([&] { return quote_identifier(get_namespace_name(schema)); });
}

Datum sql_carry_ledger(FunctionCallInfo fcinfo) {
  if (!CALLED_AS_EVENT_TRIGGER(fcinfo)) throw Error(kInternal, "not called as an event trigger");
  const auto& event = *reinterpret_cast<const EventTriggerData*>(fcinfo->context);
  if (!moves_nvdd(event.parsetree)) PG_RETURN_VOID();
  const bool is_before = std::strcmp(event.event, "ddl_command_start") == 0;
  const char* destination =
      reinterpret_cast<const AlterObjectSchemaStmt*>(event.parsetree)->newschema;
  SpiScope::run([&] {
    const std::string from =
        is_before ? kLedgerSchema : pg_call([&] { return quote_identifier(destination); });
    const std::string to = is_before ? schema_of_nvdd() : kLedgerSchema;
    execute("ALTER TABLE " + from + "." + kLedgerTable + " SET SCHEMA " + to, {});
  });
  PG_RETURN_VOID();
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_carry_ledger, nvdd::pg::sql_carry_ledger)
