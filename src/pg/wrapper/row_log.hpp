// Rows that are written once, and then read from any place and in any number of passes. Beyond
// work_mem they spill to a temporary file.
//
// A statement may hold the replies for thousands of cells. A tuplestore for each would have a
// work_mem and a file of its own.
#pragma once

#include <cstddef>
#include <string>

#include "pg/base/guard.hpp"

extern "C" {
#include <access/htup.h>
#include <storage/fd.h>
}

namespace nvdd::pg {

class RowLog {
 public:
  RowLog() = default;
  RowLog(const RowLog&) = delete;
  RowLog& operator=(const RowLog&) = delete;
  // FileClose raises no error for a temporary file, so this destructor may call it.
  ~RowLog() {
    if (file_ > 0) FileClose(file_);
  }

  // Where the next row will be.
  std::size_t end() const { return spilled_ + tail_.size(); }

  void append(const HeapTupleData& row);

  // Returns a copy of the row at `offset`, and moves `offset` on to the next.
  HeapTuple read(std::size_t& offset) const;

 private:
  void copy_out(std::size_t& offset, void* to, std::size_t size) const;

  File file_ = 0;
  std::size_t spilled_ = 0;
  std::string tail_;
};

}  // namespace nvdd::pg
