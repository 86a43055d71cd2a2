// Finds the cell that holds a user, in a local table of cells. This is the body of nvdd_cell_in.
//
// Unlike a search, its statement holds the position. So it must never reach a provider.
#pragma once

#include <optional>

#include "pg/postgis/values.hpp"
#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

// Returns the polygon of the map that holds the point, in the map's own system. Throws if the map
// reads a foreign table.
std::optional<PolygonValue> cell_holding(const SpatialTable& map, const PointValue& user);

}  // namespace nvdd::pg
