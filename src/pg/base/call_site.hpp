// Remembers, for one call of a function in a statement, that the statement has been checked.
//
// A call can run for many rows, and the checks need to be made only for the first. PostgreSQL gives
// each call a pointer of its own, fn_extra. nvdd's searches use it for nothing but this mark.
#pragma once

#include "pg/base/postgres.hpp"

namespace nvdd::pg {

inline bool is_call_site_checked(FunctionCallInfo call) {
  return call->flinfo->fn_extra != nullptr;
}

inline void mark_call_site_checked(FunctionCallInfo call) { call->flinfo->fn_extra = call->flinfo; }

}  // namespace nvdd::pg
