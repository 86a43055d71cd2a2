// The boundary between PostgreSQL's errors, which longjmp, and C++'s, which unwind.
//
// Every SQL function is an NVDD_FUNCTION, and every call into PostgreSQL that can fail is inside a
// pg_call. So no longjmp crosses a destructor, and no exception reaches the server.
#pragma once

#include <string>
#include <type_traits>

#include "pg/base/postgres.hpp"

namespace nvdd::pg {

// A PostgreSQL error on its way to the guard. The transaction has not been rolled back, so a
// handler may swap it for another error but must not carry on, but through `attempt`. No destructor
// calls PostgreSQL.
struct PostgresError {
  ErrorData* data;
};

void call_catching(void (*thunk)(void*), void* closure);

// Runs `work`, which must hold nothing that has a destructor, and throws its error as a
// PostgresError.
template <typename Work>
auto pg_call(Work work) {
  using Result = std::invoke_result_t<Work>;
  if constexpr (std::is_void_v<Result>) {
    call_catching([](void* closure) { (*static_cast<Work*>(closure))(); }, &work);
  } else {
    static_assert(std::is_trivially_destructible_v<Result>);
    Result result{};
    pg_call([&] { result = work(); });
    return result;
  }
}

using ErrorTest = bool (*)(const ErrorData&);
bool attempt_thunk(void (*thunk)(void*), void* closure, ErrorTest is_expected);

// Runs `work`, and returns false if it fails with an expected error. A subtransaction makes it safe
// to go on. Parallel mode allows none, so expect only errors that are raised with nothing held.
template <typename Work>
bool attempt(ErrorTest is_expected, Work work) {
  return attempt_thunk([](void* closure) { (*static_cast<Work*>(closure))(); }, &work, is_expected);
}

void warn(const std::string& message, const std::string& hint);
// Once in a connection for each message.
void warn_once(const std::string& message, const std::string& hint);

// Runs the body of a SQL function, and raises whatever it throws as an error with a SQLSTATE.
Datum guard(Datum (*body)(FunctionCallInfo), FunctionCallInfo fcinfo);

void check_for_interrupts();

}  // namespace nvdd::pg

// Exports `body` as the SQL-callable `name`.
#define NVDD_FUNCTION(name, body)                                                    \
  extern "C" {                                                                       \
  PG_FUNCTION_INFO_V1(name);                                                         \
  PGDLLEXPORT Datum name(PG_FUNCTION_ARGS) { return nvdd::pg::guard(body, fcinfo); } \
  }
