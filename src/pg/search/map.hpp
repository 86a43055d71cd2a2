// The tables of crowd cells: the people that one is made from, and the look-up in it.
#pragma once

#include <optional>

#include "core/cells/lattice.hpp"
#include "pg/search/places.hpp"
#include "pg/spatial.hpp"

namespace nvdd::pg {

// Both need an SPI connection.

// Counts the rows, or sums the column `weight` if that is not null, a batch at a time. As in SUM, a
// NULL counts for nothing.
Census census_of(const Places& people, const System& system, const char* weight, double step);

// The polygon of the map that holds the point, in the map's own system. The statement has the
// position, so this throws if the map reaches a foreign table.
std::optional<PolygonValue> cell_holding(const Places& map, const PointValue& user);

}  // namespace nvdd::pg
