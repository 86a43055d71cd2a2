#include "pg/wrapper/row_log.hpp"

#include <algorithm>
#include <cstring>

extern "C" {
#include <utils/wait_event.h>
}

namespace nvdd::pg {
namespace {

void require_whole(long done, std::size_t size) {
  if (static_cast<std::size_t>(done) == size) return;
  ereport(ERROR, errcode_for_file_access(),
          errmsg("could not use the temporary file for a provider's rows: %m"));
}

}  // namespace

void RowLog::append(const HeapTupleData& row) {
  tail_.append(reinterpret_cast<const char*>(&row.t_len), sizeof(row.t_len));
  tail_.append(reinterpret_cast<const char*>(row.t_data), row.t_len);
  // One write takes well under 2 GB.
  if (tail_.size() / 1024 < static_cast<std::size_t>(std::min(work_mem, 1 << 19))) return;
  pg_call([&] {
    // The log may be filled in a subtransaction or a cursor, and must outlast those.
    if (file_ <= 0) file_ = OpenTemporaryFile(/*interXact=*/true);
    require_whole(FileWrite(file_, tail_.data(), static_cast<int>(tail_.size()),
                            static_cast<off_t>(spilled_), PG_WAIT_EXTENSION),
                  tail_.size());
  });
  spilled_ += tail_.size();
  tail_.clear();
}

HeapTuple RowLog::read(std::size_t& offset) const {
  return pg_call([&] {
    uint32 size = 0;
    copy_out(offset, &size, sizeof(size));
    auto* memory = static_cast<char*>(palloc(HEAPTUPLESIZE + size));
    auto* row = reinterpret_cast<HeapTuple>(memory);
    *row = {size, {}, InvalidOid, reinterpret_cast<HeapTupleHeader>(memory + HEAPTUPLESIZE)};
    copy_out(offset, row->t_data, size);
    return row;
  });
}

void RowLog::copy_out(std::size_t& offset, void* to, std::size_t size) const {
  if (offset >= spilled_) {
    std::memcpy(to, tail_.data() + (offset - spilled_), size);
  } else {
    require_whole(FileRead(file_, static_cast<char*>(to), static_cast<int>(size),
                           static_cast<off_t>(offset), PG_WAIT_EXTENSION),
                  size);
  }
  offset += size;
}

}  // namespace nvdd::pg
