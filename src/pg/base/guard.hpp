// The boundary between PostgreSQL's errors, which longjmp, and C++'s exceptions, which unwind.
//
// Export every SQL function with NVDD_FUNCTION, and wrap every call into PostgreSQL that can fail
// in pg_call:
//
//   const char* name = pg_call([&] { return get_rel_name(relation); });
//
// Then no longjmp skips a destructor, and no exception reaches the server. No destructor may call
// PostgreSQL.
#pragma once

#include <string>
#include <type_traits>

#include "core/base/error.hpp"
#include "pg/base/postgres.hpp"

namespace nvdd::pg {

// A PostgreSQL error on its way to the guard. The transaction has not been rolled back yet. So a
// handler may replace the error with another, but must not carry on. To carry on, use `attempt`.
struct PostgresError {
  ErrorData* data;
};

void call_catching(void (*thunk)(void*), void* closure);

// Runs `work`, and throws any error that it raises as a PostgresError. The body of `work` must not
// declare anything that has a destructor.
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

// Runs `work` in a subtransaction, and returns false if it fails with an expected error. Parallel
// mode allows no subtransaction. So in code that can run in parallel, expect only errors that are
// raised while no lock or buffer is held.
template <typename Work>
bool attempt(ErrorTest is_expected, Work work) {
  return attempt_thunk([](void* closure) { (*static_cast<Work*>(closure))(); }, &work, is_expected);
}

// Runs `work` in a subtransaction, which is rolled back if it throws. So the caller may catch any
// error of `work`, and carry on. This must not run in parallel mode.
template <typename Work>
void in_subtransaction(Work work) {
  attempt([](const ErrorData&) { return false; }, work);
}

// The error for a database whose SQL objects are of an earlier version than this library.
Error needs_update();

void warn(const std::string& message, const std::string& hint);
// Gives each message only once in a connection.
void warn_once(const std::string& message, const std::string& hint);

void raise_what_is_thrown(void (*thunk)(void*), void* closure);

// For a function that PostgreSQL calls. Whatever `Body` throws is raised as an error with a
// SQLSTATE.
template <auto Body, typename... Arguments>
auto guarded(Arguments... arguments) {
  using Result = decltype(Body(arguments...));
  std::conditional_t<std::is_void_v<Result>, bool, Result> result{};
  auto work = [&] {
    if constexpr (std::is_void_v<Result>) {
      Body(arguments...);
    } else {
      result = Body(arguments...);
    }
  };
  raise_what_is_thrown([](void* closure) { (*static_cast<decltype(work)*>(closure))(); }, &work);
  return static_cast<Result>(result);
}

void check_for_interrupts();

}  // namespace nvdd::pg

// Exports `body` as the SQL-callable `name`.
#define NVDD_FUNCTION(name, body)                                                      \
  extern "C" {                                                                         \
  PG_FUNCTION_INFO_V1(name);                                                           \
  PGDLLEXPORT Datum name(PG_FUNCTION_ARGS) { return nvdd::pg::guarded<body>(fcinfo); } \
  }
