// Inspects the plan nodes that call a function in FROM.
#pragma once

#include "pg/base/guard.hpp"

extern "C" {
#include <nodes/execnodes.h>
}

namespace nvdd::pg {

// Returns the call, if the node is a scan of one of nvdd's searches.
const FuncExpr* search_in(const PlanState* node);

// Whether the node scans a function that may give other rows if it is called again.
bool scans_volatile_function(const PlanState* node);

}  // namespace nvdd::pg
