// Warns when a row policy makes a search read a whole table, and says how to change the table.
#pragma once

#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

// For a table whose geography index cannot be trusted to order its rows. Each table gets one
// warning in a connection.
void warn_of_scan_under_policy(const SpatialTable& places, const System& stored);

}  // namespace nvdd::pg
