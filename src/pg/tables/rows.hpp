// Fetched rows. They spill to disk past work_mem.
#pragma once

#include <cstddef>
#include <optional>

#include "pg/base/memory.hpp"

extern "C" {
#include <executor/tuptable.h>
#include <utils/tuplestore.h>
}

namespace nvdd::pg {

class Rows {
 public:
  // A row may have more fields than `columns`, and a NULL of any type for one of them.
  explicit Rows(TupleDesc columns, int kilobytes = work_mem);

  Tuplestorestate* store() const { return store_; }
  std::size_t size() const;
  void add(TupleTableSlot* row) const;

  // Calls visit(index, slot) for each row. What that allocates is freed before the next.
  template <typename Visit>
  void for_each(Visit visit) const {
    ScratchMemory scratch;
    rewind();
    for (std::size_t index = 0; advance(); ++index) {
      scratch.reset();
      visit(index, slot_);
      scratch.leave();
    }
    scratch.end();
  }

  // Must be called once the rows are done with, unless there was an error.
  void release() const;

 private:
  void rewind() const;
  bool advance() const;

  Tuplestorestate* store_;
  TupleTableSlot* slot_;
};

// The field at `index`, from 0; nothing for NULL.
inline std::optional<Datum> field_of(TupleTableSlot* row, int index) {
  bool is_null = false;
  const Datum value = slot_getattr(row, index + 1, &is_null);
  return is_null ? std::nullopt : std::optional(value);
}

}  // namespace nvdd::pg
