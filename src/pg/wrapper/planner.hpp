// The planner's callbacks of the wrapper. They read from a query what bounds a scan, and keep every
// condition of the query on this server.
//
// A scan that nothing bounds gets a plan too, at a prohibitive cost, and is refused only when it
// starts. So PostgreSQL picks a join order, or a custom plan, that can run if there is one.
#pragma once

#include "pg/base/guard.hpp"

extern "C" {
#include <foreign/fdwapi.h>
}

namespace nvdd::pg {

void set_planner_callbacks(FdwRoutine& callbacks);

}  // namespace nvdd::pg
