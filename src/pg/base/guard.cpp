#include "pg/base/guard.hpp"

#include <cstring>
#include <new>
#include <set>

#include "core/base/error.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
}

namespace nvdd::pg {
namespace {

// A copy of what an exception said. ereport must not jump out of a catch block, so the error is
// raised only after the exception is gone.
struct Failure {
  ErrorData* postgres = nullptr;
  int sqlstate = ERRCODE_INTERNAL_ERROR;
  const char* message = nullptr;
  const char* hint = nullptr;

  void describe(int state, const char* what, const char* advice = "") {
    sqlstate = state;
    message = copy_or(what, "out of memory");
    hint = copy_or(advice, "");
  }

  static const char* copy_or(const char* text, const char* without_memory) {
    const std::size_t size = std::strlen(text) + 1;
    void* copy = palloc_extended(size, MCXT_ALLOC_NO_OOM | MCXT_ALLOC_HUGE);
    return copy != nullptr ? static_cast<char*>(std::memcpy(copy, text, size)) : without_memory;
  }
};

std::set<std::string> warnings_given;

int packed(SqlState state) {
  return MAKE_SQLSTATE(state.code[0], state.code[1], state.code[2], state.code[3], state.code[4]);
}

[[noreturn]] void raise(const Failure& failure) {
  if (failure.postgres != nullptr) ReThrowError(failure.postgres);
  ereport(ERROR, errcode(failure.sqlstate), errmsg("%s", failure.message),
          failure.hint[0] != '\0' ? errhint("%s", failure.hint) : 0);
  pg_unreachable();
}

}  // namespace

void call_catching(void (*thunk)(void*), void* closure) {
  MemoryContext context = CurrentMemoryContext;
  sigjmp_buf* const outer_handler = PG_exception_stack;
  ErrorData* volatile error = nullptr;
  PG_TRY();
  {
    try {
      thunk(closure);
    } catch (...) {
      PG_exception_stack = outer_handler;  // unwinding skips PG_END_TRY
      throw;
    }
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(context);
    error = CopyErrorData();
    FlushErrorState();
  }
  PG_END_TRY();
  if (error != nullptr) throw PostgresError{error};
}

bool attempt_thunk(void (*thunk)(void*), void* closure, ErrorTest is_expected) {
  const bool nested = !IsInParallelMode();
  MemoryContext context = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  if (nested) pg_call([] { BeginInternalSubTransaction(nullptr); });
  MemoryContextSwitchTo(context);
  const auto leave = [&](void (*end_subtransaction)()) {
    if (nested) pg_call(end_subtransaction);
    MemoryContextSwitchTo(context);
    CurrentResourceOwner = owner;
  };
  try {
    thunk(closure);
  } catch (const PostgresError& error) {
    leave(RollbackAndReleaseCurrentSubTransaction);
    if (!is_expected(*error.data)) throw;
    return false;
  } catch (...) {
    leave(RollbackAndReleaseCurrentSubTransaction);
    throw;
  }
  leave(ReleaseCurrentSubTransaction);
  return true;
}

Error needs_update() {
  return {kWrongSetUp, "this database has an older version of nvdd than the installed library",
          "As a superuser, run: ALTER EXTENSION nvdd UPDATE;"};
}

void warn(const std::string& message, const std::string& hint) {
  pg_call([&] { ereport(WARNING, errmsg("%s", message.c_str()), errhint("%s", hint.c_str())); });
}

void warn_once(const std::string& message, const std::string& hint) {
  if (warnings_given.insert(message).second) warn(message, hint);
}

void raise_what_is_thrown(void (*thunk)(void*), void* closure) {
  Failure failure;
  try {
    return thunk(closure);
  } catch (const PostgresError& error) {
    failure.postgres = error.data;
  } catch (const Error& error) {
    failure.describe(packed(error.state()), error.what(), error.hint().c_str());
  } catch (const std::bad_alloc&) {
    failure.describe(ERRCODE_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    failure.describe(ERRCODE_INTERNAL_ERROR, error.what());
  } catch (...) {
    failure.describe(ERRCODE_INTERNAL_ERROR, "unknown exception in nvdd");
  }
  raise(failure);
}

void check_for_interrupts() {
  if (INTERRUPTS_PENDING_CONDITION()) pg_call([] { CHECK_FOR_INTERRUPTS(); });
}

}  // namespace nvdd::pg
