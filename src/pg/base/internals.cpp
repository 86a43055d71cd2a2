#include "pg/base/internals.hpp"

#include <cstring>

extern "C" {
#include <access/xlog.h>
#include <catalog/pg_control.h>
#include <nodes/pathnodes.h>
#include <optimizer/clauses.h>
#include <optimizer/optimizer.h>
#include <tcop/pquery.h>
#include <utils/inval.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {

const Query* inlined_body(RangeTblEntry function_call) {
  return pg_call([&] {
    PlannerGlobal statement{};
    statement.type = T_PlannerGlobal;
    PlannerInfo planner{};
    planner.type = T_PlannerInfo;
    planner.glob = &statement;
    // This fills in default arguments.
    function_call.functions = reinterpret_cast<List*>(
        eval_const_expressions(nullptr, reinterpret_cast<Node*>(function_call.functions)));
    return inline_set_returning_function(&planner, &function_call);
  });
}

Snapshot register_fresh_snapshot(ResourceOwner owner) {
  return pg_call([&] {
    const CommandId command = GetActiveSnapshot()->curcid;
    Snapshot fresh = RegisterSnapshotOnOwner(GetTransactionSnapshot(), owner);
    fresh->curcid = command;
    return fresh;
  });
}

bool is_open_in_a_statement(Oid relation) {
  return pg_call([&] {
    Relation opened = RelationIdGetRelation(relation);
    if (opened == nullptr) return false;
    const bool has_other_user = opened->rd_refcnt > 1;
    RelationClose(opened);
    return has_other_user;
  });
}

bool holds_lock(Oid relation, LOCKMODE mode) {
  LOCKTAG tag;
  SET_LOCKTAG_RELATION(tag, MyDatabaseId, relation);
  return holds_lock(tag, mode);
}

bool holds_lock(const LOCKTAG& tag, LOCKMODE mode) {
#if PG_VERSION_NUM >= 170000
  return LockHeldByMe(&tag, mode, /*orstronger=*/false);
#else
  return LockHeldByMe(&tag, mode);
#endif
}

const List* plans_of_client_statement() {
  return ActivePortal != nullptr ? ActivePortal->stmts : NIL;
}

void reparse_statements_that_call(std::uint32_t function_hash) {
  CallSyscacheCallbacks(PROCOID, function_hash);
}

std::string_view server_secret() { return {GetMockAuthenticationNonce(), MOCK_AUTH_NONCE_LEN}; }

bool is_index_order_error(const ErrorData& error) {
  return std::strstr(error.message, "index returned tuples in wrong order") != nullptr;
}

bool is_mixed_srid_error(const ErrorData& error) {
  return std::strstr(error.message, "mixed SRID geometries") != nullptr;
}

bool is_transform_domain_error(const ErrorData& error) {
  return error.sqlerrcode == ERRCODE_INTERNAL_ERROR &&
         std::strstr(error.message, "transform") == error.message;
}

}  // namespace nvdd::pg
