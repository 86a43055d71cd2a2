// Memory for the turns of a loop that calls PostgreSQL.
#pragma once

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// After an error it goes with the context in which it was made.
class ScratchMemory {
 public:
  ScratchMemory()
      : outer_(CurrentMemoryContext), scratch_(pg_call([] {
          // NOLINTNEXTLINE(bugprone-implicit-widening-of-multiplication-result): PostgreSQL's macro
          return AllocSetContextCreate(CurrentMemoryContext, "nvdd scratch",
                                       ALLOCSET_DEFAULT_SIZES);
        })) {}

  // Frees what the last turn allocated, and takes what the next one does.
  void reset() {
    MemoryContextReset(scratch_);
    MemoryContextSwitchTo(scratch_);
  }
  // For what must outlast the turn.
  void leave() { MemoryContextSwitchTo(outer_); }
  void end() {
    leave();
    MemoryContextDelete(scratch_);
  }

 private:
  MemoryContext outer_;
  MemoryContext scratch_;
};

}  // namespace nvdd::pg
