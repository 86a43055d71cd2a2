// The error for a foreign table that nvdd must not read, with the statements that cure it.
#pragma once

#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

// The lineage must have a table of another wrapper.
Error refusal_of_wrapper(const SpatialTable& places);

}  // namespace nvdd::pg
