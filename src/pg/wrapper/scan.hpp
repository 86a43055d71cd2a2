// The executor's side of the wrapper: one scan of a provider's table.
//
// A scan sends nothing by itself. When its statement starts, statement_start.hpp calls `collect`
// for every point that the scan will meet, and then asks the providers. The scan later finds its
// rows among those replies.
#pragma once

#include "pg/base/guard.hpp"

extern "C" {
#include <foreign/fdwapi.h>
}

namespace nvdd::pg {

class Replies;

void set_executor_callbacks(FdwRoutine& callbacks);

bool is_provider_scan(const PlanState* node);

// Adds the request for the current values of the scan's parameters. Returns the replies that must
// now be asked for, or null if an outer statement will do that.
Replies* collect(PlanState* scan);

// The error for a point that could not be known when the statement started.
Error unforeseen_point();

}  // namespace nvdd::pg
