#include "pg/tables/rows.hpp"

namespace nvdd::pg {

Rows::Rows(TupleDesc columns, int kilobytes)
    : store_(pg_call([&] { return tuplestore_begin_heap(false, false, kilobytes); })),
      slot_(pg_call([&] { return MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple); })) {}

std::size_t Rows::size() const { return static_cast<std::size_t>(tuplestore_tuple_count(store_)); }

void Rows::add(TupleTableSlot* row) const {
  pg_call([&] { tuplestore_puttupleslot(store_, row); });
}

void Rows::rewind() const {
  pg_call([&] { tuplestore_rescan(store_); });
}

bool Rows::advance() const {
  return pg_call([&] {
    CHECK_FOR_INTERRUPTS();
    return tuplestore_gettupleslot(store_, true, false, slot_);
  });
}

void Rows::release() const {
  pg_call([&] {
    ExecDropSingleTupleTableSlot(slot_);
    tuplestore_end(store_);
  });
}

}  // namespace nvdd::pg
