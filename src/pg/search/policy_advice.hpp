// What to tell the owner of a table that a row policy makes a search read whole.
#pragma once

#include "pg/tables/spatial_table.hpp"

namespace nvdd::pg {

// For a geography index whose order cannot be trusted. Once in a connection for each table.
void warn_of_scan_under_policy(const SpatialTable& places, const System& stored);

}  // namespace nvdd::pg
