#include "pg/base/internals.hpp"

#include <cstring>

extern "C" {
#include <access/htup_details.h>
#include <access/table.h>
#include <access/xact.h>
#include <access/xlog.h>
#include <catalog/indexing.h>
#include <catalog/pg_control.h>
#include <nodes/pathnodes.h>
#include <optimizer/clauses.h>
#include <optimizer/optimizer.h>
#include <tcop/pquery.h>
#include <utils/inval.h>
#include <utils/plancache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

template <typename Change>
void change_table(Oid table_id, Change change) {
  pg_call([&] {
    Relation table = table_open(table_id, RowExclusiveLock);
    change(table);
    table_close(table, NoLock);
    CommandCounterIncrement();
  });
}

}  // namespace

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
#if PG_VERSION_NUM >= 190000
    return inline_function_in_from(&planner, &function_call);
#else
    return inline_set_returning_function(&planner, &function_call);
#endif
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

bool is_too_new(const HeapTupleData& row, Snapshot snapshot) {
  const TransactionId writer = HeapTupleHeaderGetXmin(row.t_data);
  return pg_call([&] {
    return !TransactionIdIsCurrentTransactionId(writer) && XidInMVCCSnapshot(writer, snapshot);
  });
}

const PlannedStmt& plan_of(Portal cursor) { return *cursor->queryDesc->plannedstmt; }

TupleDesc copy_of_columns(Portal cursor) {
  return pg_call([&] { return CreateTupleDescCopy(cursor->tupDesc); });
}

const List* queries_of(SPIPlanPtr statement) {
  return static_cast<CachedPlanSource*>(linitial(SPI_plan_get_plan_sources(statement)))->query_list;
}

void fetch_from(Portal cursor, long count, DestReceiver* receiver) {
  PortalRunFetch(cursor, FETCH_FORWARD, count, receiver);
  receiver->rDestroy(receiver);
}

void insert_row_directly(Oid table, Datum* values, bool* nulls) {
  change_table(table, [&](Relation opened) {
    CatalogTupleInsert(opened, heap_form_tuple(RelationGetDescr(opened), values, nulls));
  });
}

void delete_row_directly(Oid table, ItemPointerData row) {
  change_table(table, [&](Relation opened) { CatalogTupleDelete(opened, &row); });
}

bool holds_lock(const LOCKTAG& tag, LOCKMODE mode) {
#if PG_VERSION_NUM >= 170000
  return LockHeldByMe(&tag, mode, /*orstronger=*/false);
#else
  return LockHeldByMe(&tag, mode);
#endif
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
