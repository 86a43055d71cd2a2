// Carries a box into another system where one of the two cannot map all of it: a cell of a world
// map has corners off Mollweide's ellipse, and one at a pole has no place in Mercator.
#pragma once

#include <optional>

#include "pg/postgis/reference_system.hpp"

namespace nvdd::pg {

// A box of `to` around the part of this one that both can map, good to some hundred kilometres.
// Nothing if none is found.
std::optional<Box> roughly_transformed(const System& from, const System& to, const Box& box);

}  // namespace nvdd::pg
