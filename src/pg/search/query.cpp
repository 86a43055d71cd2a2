#include "pg/search/query.hpp"

#include <algorithm>

#include "pg/search/remote_plan.hpp"

extern "C" {
#include <executor/spi.h>
#include <executor/tstoreReceiver.h>
#include <tcop/pquery.h>
#include <utils/tuplestore.h>
}

namespace nvdd::pg {

Rows::Rows(Tuplestorestate* store, TupleDesc description)
    : store_(store),
      slot_(pg_call([&] { return MakeSingleTupleTableSlot(description, &TTSOpsMinimalTuple); })),
      outer_context_(CurrentMemoryContext),
      row_context_(pg_call([] {
        return AllocSetContextCreate(CurrentMemoryContext, "nvdd row", ALLOCSET_DEFAULT_SIZES);
      })) {}

std::int64_t Rows::size() const { return tuplestore_tuple_count(store_); }

TupleTableSlot* Rows::next() {
  return pg_call([&]() -> TupleTableSlot* {
    CHECK_FOR_INTERRUPTS();
    MemoryContextSwitchTo(outer_context_);
    MemoryContextReset(row_context_);
    if (!tuplestore_gettupleslot(store_, true, false, slot_)) {
      tuplestore_end(store_);
      return nullptr;
    }
    slot_getallattrs(slot_);
    MemoryContextSwitchTo(row_context_);
    return slot_;
  });
}

std::string Query::parameter(Oid type, Datum value) {
  // As constants, so that the planner sizes them up and postgres_fdw can send them.
  parameters_.push_back({value, false, PARAM_FLAG_CONST, type});
  return "$" + std::to_string(parameters_.size());
}

Rows Query::run(const std::string& sql) const {
  Portal portal = pg_call([&] {
    SPIParseOpenOptions options{makeParamList(static_cast<int>(parameters_.size())),
                                CURSOR_OPT_NO_SCROLL, true};
    std::copy(parameters_.begin(), parameters_.end(), options.params->params);
    return SPI_cursor_parse_open(nullptr, sql.c_str(), &options);
  });
  const PlannedStmt& plan = *portal->queryDesc->plannedstmt;
  require_filter_is_sent(plan);
  if (search_ != nullptr) require_answer_stays_here(plan, search_);

  TupleDesc description = nullptr;
  Tuplestorestate* store = pg_call([&] {
    description = CreateTupleDescCopy(portal->tupDesc);
    Tuplestorestate* rows = tuplestore_begin_heap(false, false, work_mem);
    DestReceiver* receiver = CreateTuplestoreDestReceiver();
    SetTuplestoreDestReceiverParams(receiver, rows, CurrentMemoryContext, false, nullptr, nullptr);
    PortalRunFetch(portal, FETCH_FORWARD, FETCH_ALL, receiver);
    SPI_cursor_close(portal);
    return rows;
  });
  return {store, description};
}

}  // namespace nvdd::pg
