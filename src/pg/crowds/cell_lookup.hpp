// Looks a point up in a table of cells.
#pragma once

#include <optional>

#include "pg/postgis/values.hpp"
#include "pg/tables/spatial_table.hpp"

namespace nvdd::pg {

// The polygon of the map that holds the point, in the map's own system. The statement has the
// position, so this throws if the map reaches a foreign table.
std::optional<PolygonValue> cell_holding(const SpatialTable& map, const PointValue& user);

}  // namespace nvdd::pg
