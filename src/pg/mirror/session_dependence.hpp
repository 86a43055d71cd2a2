// Refuses a mirror's source whose rows depend on who is asking.
//
// A view that reads current_setting('app.tenant') gives each tenant other rows. All callers share
// one target, so the first tenant's rows would be served to the next.
#pragma once

#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

// Looks through the source's views and row policies, and through the functions that they call. A
// function that PostgreSQL stores only as text is refused, unless it is immutable or an
// extension's.
void require_same_rows_for_everyone(const SpatialTable& source);

}  // namespace nvdd::pg
