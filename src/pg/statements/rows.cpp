#include "pg/statements/rows.hpp"

#include <algorithm>

#include "core/base/invariant.hpp"
#include "pg/base/versions.hpp"

extern "C" {
#include <access/detoast.h>
#include <executor/tstoreReceiver.h>
}

namespace nvdd::pg {
namespace {

struct MeteredReceiver {
  DestReceiver callbacks;
  Tuplestorestate* store;
  std::size_t* bytes_left;
};

bool receive_metered(TupleTableSlot* row, DestReceiver* callbacks) {
  const MeteredReceiver& receiver = *reinterpret_cast<MeteredReceiver*>(callbacks);
  slot_getallattrs(row);
  std::size_t bytes = 0;
  for (int i = 0; i < row->tts_tupleDescriptor->natts; ++i) {
    if (row->tts_isnull[i]) continue;
    const int size = TupleDescAttr(row->tts_tupleDescriptor, i)->attlen;
    bytes += size == -1 ? toast_raw_datum_size(row->tts_values[i]) : std::max(size, 0);
  }
  tuplestore_puttupleslot(receiver.store, row);
  *receiver.bytes_left -= std::min(bytes, *receiver.bytes_left);
  return *receiver.bytes_left > 0;
}

}  // namespace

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

DestReceiver* Rows::receiver(std::size_t& bytes_left) {
  auto* receiver = static_cast<MeteredReceiver*>(palloc(sizeof(MeteredReceiver)));
  *receiver = {*None_Receiver, store_, &bytes_left};
  receiver->callbacks.receiveSlot = receive_metered;
  receiver->callbacks.mydest = DestTuplestore;
  return &receiver->callbacks;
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
