#include "pg/statements/execute.hpp"

#include <utility>

#include "pg/base/versions.hpp"

extern "C" {
#include <catalog/pg_class.h>
#include <jit/jit.h>
#include <utils/queryenvironment.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

void execute_with_path(Setting path, const std::string& sql, const Parameters& parameters,
                       Rows* result, Join join) {
  const auto run = [&] {
    SPIExecuteOptions options{};
    options.params = parameters.bound();
    if (result != nullptr) options.dest = result->receiver();
    return SPI_execute_extended(sql.c_str(), &options);
  };
  with_settings({path,
                 {"jit", jit_enabled ? "off" : nullptr},
                 {"enable_nestloop", join == Join::kHashed ? "off" : nullptr},
                 {"enable_seqscan", join == Join::kByIndex ? "off" : nullptr}},
                [&] { return pg_call(run); });
}

}  // namespace

void execute(const std::string& sql, const Parameters& parameters, Rows* result, Join join) {
  execute_with_path(SpiScope::current().callers_path(), sql, parameters, result, join);
}

void execute_as_owner_of(Oid table, const std::string& query, const Parameters& parameters,
                         Rows* result) {
  const Oid owner = pg_call(
      [&] { return GetSysCacheOid1(RELOID, Anum_pg_class_relowner, ObjectIdGetDatum(table)); });
  Oid caller = InvalidOid;
  int context = 0;
  GetUserIdAndSecContext(&caller, &context);
  // After an error, the abort restores the caller.
  SetUserIdAndSecContext(owner, context | SECURITY_LOCAL_USERID_CHANGE |
                                    SECURITY_RESTRICTED_OPERATION | SECURITY_NOFORCE_RLS);
  execute_with_path({"search_path", "pg_catalog, pg_temp"}, query, parameters, result, Join::kNone);
  SetUserIdAndSecContext(caller, context);
}

EphemeralRelation::EphemeralRelation(std::string name, TupleDesc columns, Rows& rows)
    : name_(std::move(name)) {
  pg_call([&] {
    // A function that is written for a domain would be preferred to PostGIS's own.
    columns = CreateTupleDescCopy(columns);
    for (int i = 0; i < columns->natts; ++i) {
      FormData_pg_attribute& column = *TupleDescAttr(columns, i);
      if (!column.attisdropped) {
        column.atttypid = getBaseTypeAndTypmod(column.atttypid, &column.atttypmod);
      }
    }
    auto* table = static_cast<EphemeralNamedRelation>(palloc0(sizeof(EphemeralNamedRelationData)));
    table->md = {pstrdup(name_.c_str()), InvalidOid, finalized(columns), ENR_NAMED_TUPLESTORE,
                 static_cast<double>(rows.size())};
    table->reldata = rows.store();
    SPI_register_relation(table);
  });
}

void EphemeralRelation::drop() {
  pg_call([&] { SPI_unregister_relation(name_.c_str()); });
}

}  // namespace nvdd::pg
