// A memory context for the iterations of a loop that calls PostgreSQL, so that a long loop does not
// grow.
//
//   ScratchMemory scratch;
//   for (...) {
//     scratch.reset();
//     ...
//   }
//   scratch.end();
#pragma once

#include <memory>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

// After an error, the context is freed along with its parent.
class ScratchMemory {
 public:
  ScratchMemory()
      : outer_(CurrentMemoryContext), scratch_(pg_call([] {
          // NOLINTNEXTLINE(bugprone-implicit-widening-of-multiplication-result): PostgreSQL's macro
          return AllocSetContextCreate(CurrentMemoryContext, "nvdd scratch",
                                       ALLOCSET_DEFAULT_SIZES);
        })) {}

  // Frees what the last iteration allocated, and makes this the current context.
  void reset() {
    MemoryContextReset(scratch_);
    MemoryContextSwitchTo(scratch_);
  }
  // Switches back to the outer context, for memory that must outlast the iteration.
  void leave() { MemoryContextSwitchTo(outer_); }
  void end() {
    leave();
    MemoryContextDelete(scratch_);
  }

 private:
  MemoryContext outer_;
  MemoryContext scratch_;
};

// Calls action(argument) when the context is reset or deleted, which an abort does too.
inline void at_end_of(MemoryContext context, void (*action)(void*), void* argument) {
  auto* callback = static_cast<MemoryContextCallback*>(
      pg_call([&] { return MemoryContextAlloc(context, sizeof(MemoryContextCallback)); }));
  *callback = {action, argument, nullptr};
  MemoryContextRegisterResetCallback(context, callback);
}

// Makes an object that lasts as long as the context does.
template <typename Object, typename... Arguments>
Object& make_in(MemoryContext context, Arguments... arguments) {
  auto object = std::make_unique<Object>(arguments...);
  at_end_of(
      context, [](void* own) { delete static_cast<Object*>(own); }, object.get());
  return *object.release();
}

}  // namespace nvdd::pg
