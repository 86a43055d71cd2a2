// A list of fetched rows, held in a tuplestore. Rows beyond work_mem spill to disk.
//
//   Rows rows = cursor.finish();
//   rows.for_each([&](std::size_t index, TupleTableSlot* row) { ... field_of(row, 0) ... });
//   rows.release();
//
// A Rows owns its tuplestore, so it can be moved but not copied. A destructor must not call
// PostgreSQL, so the owner calls release(). After an error, the abort frees the store instead.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "pg/base/memory.hpp"

extern "C" {
#include <executor/tuptable.h>
#include <tcop/dest.h>
#include <utils/tuplestore.h>
}

namespace nvdd::pg {

struct NewColumn {
  const char* name;
  Oid type;
  int32 typmod = -1;
  std::optional<Oid> collation = std::nullopt;  // the type's own, unless it is given
};

TupleDesc columns_of(const std::vector<NewColumn>& columns);

class Rows {
 public:
  // A row may have more fields than `columns`. A field that is NULL may be of any type.
  explicit Rows(TupleDesc columns, int kilobytes = work_mem);
  Rows(Rows&& other) noexcept { *this = std::move(other); }
  Rows& operator=(Rows&& other) noexcept {
    store_ = std::exchange(other.store_, nullptr);
    slot_ = std::exchange(other.slot_, nullptr);
    return *this;
  }

  std::size_t size() const;
  void add(TupleTableSlot* row);
  // A destination for the executor that adds each row here. This may raise a PostgreSQL error.
  DestReceiver* receiver();
  // The same, but it takes the full size of each row's values off `bytes_left`, without reading a
  // value that is stored apart. It stops the statement once nothing is left.
  DestReceiver* receiver(std::size_t& bytes_left);
  // For a statement that reads these rows as a table.
  Tuplestorestate* store() { return store_; }

  // Calls visit(index, slot) for each row. Memory that a visit allocates is freed before the next.
  // This is not const, because it moves the tuplestore's read position.
  template <typename Visit>
  void for_each(Visit visit) {
    ScratchMemory scratch;
    rewind();
    for (std::size_t index = 0; advance(); ++index) {
      scratch.reset();
      visit(index, slot_);
      scratch.leave();
    }
    scratch.end();
  }

  // Frees the store and closes its temporary file. The object must not be used afterwards.
  void release();

 private:
  void rewind();
  bool advance();

  Tuplestorestate* store_ = nullptr;
  TupleTableSlot* slot_ = nullptr;
};

// The field at `index`, counted from 0. Returns nothing for NULL.
inline std::optional<Datum> field_of(TupleTableSlot* row, int index) {
  bool is_null = false;
  const Datum value = slot_getattr(row, index + 1, &is_null);
  return is_null ? std::nullopt : std::optional(value);
}

}  // namespace nvdd::pg
