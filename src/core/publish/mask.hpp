// A point that stands in for everyone in a zone. A stored format.
//
// Points are drawn from the boxes of the zone's parts, until one falls inside the zone. The random
// numbers are ChaCha20's. Their key is the BLAKE2b hash of those boxes and the label.
#pragma once

#include <string_view>

#include "core/earth/space.hpp"

namespace nvdd {

// A point of the zone, uniform by area over labels. It does not depend on the order of the parts,
// nor on where a ring starts. Throws if the zone has no area to speak of.
Point mask(const Surface& surface, const Polygons& zone, std::string_view label);

// The first of the same draws that is also on the land, which has a surface of its own. Throws if
// none of a million is.
Point mask_within(const Surface& surface, const Polygons& zone, std::string_view label,
                  const Surface& land_surface, const Polygons& land);

}  // namespace nvdd
