// A point that stands in for everyone in a zone. A stored format.
#pragma once

#include <string_view>

#include "core/earth/space.hpp"

namespace nvdd {

// A point of the zone, uniform by area over labels. It does not depend on the order of the parts,
// nor on where a ring starts. Throws if the zone has no area to speak of.
Point mask(const Surface& surface, const Polygons& zone, std::string_view label);

}  // namespace nvdd
