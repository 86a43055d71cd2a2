#include "pg/statements/rows.hpp"

#include "core/base/invariant.hpp"
#include "pg/base/versions.hpp"

extern "C" {
#include <executor/tstoreReceiver.h>
}

namespace nvdd::pg {

TupleDesc columns_of(const std::vector<NewColumn>& columns) {
  return pg_call([&] {
    TupleDesc made = CreateTemplateTupleDesc(static_cast<int>(columns.size()));
    AttrNumber number = 0;
    for (const NewColumn& column : columns) {
      TupleDescInitEntry(made, ++number, column.name, column.type, column.typmod, 0);
      if (column.collation) TupleDescInitEntryCollation(made, number, *column.collation);
    }
    return finalized(made);
  });
}

Rows::Rows(TupleDesc columns, int kilobytes)
    : store_(pg_call([&] {
        return tuplestore_begin_heap(/*randomAccess=*/false, /*interXact=*/false, kilobytes);
      })),
      slot_(pg_call([&] { return MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple); })) {}

std::size_t Rows::size() const { return static_cast<std::size_t>(tuplestore_tuple_count(store_)); }

void Rows::add(TupleTableSlot* row) {
  pg_call([&] { tuplestore_puttupleslot(store_, row); });
}

DestReceiver* Rows::receiver() {
  DestReceiver* receiver = CreateTuplestoreDestReceiver();
  SetTuplestoreDestReceiverParams(receiver, store_, CurrentMemoryContext, /*detoast=*/false,
                                  nullptr, nullptr);
  return receiver;
}

void Rows::rewind() {
  NVDD_INVARIANT(store_ != nullptr, "rows are not read after they were released or moved");
  pg_call([&] { tuplestore_rescan(store_); });
}

bool Rows::advance() {
  return pg_call([&] {
    CHECK_FOR_INTERRUPTS();
    return tuplestore_gettupleslot(store_, /*forward=*/true, /*copy=*/false, slot_);
  });
}

void Rows::release() {
  NVDD_INVARIANT(store_ != nullptr, "rows are released once");
  pg_call([&] {
    ExecDropSingleTupleTableSlot(std::exchange(slot_, nullptr));
    tuplestore_end(std::exchange(store_, nullptr));
  });
}

}  // namespace nvdd::pg
