// Carries a zone into another system.
#pragma once

#include "pg/postgis/values.hpp"

namespace nvdd::pg {

// A polygon of `to` that holds every point of `zone`: it is grown by a hair, for what converting
// moves. It depends on the zone alone.
PolygonValue transferred(const PolygonValue& zone, const System& to);

}  // namespace nvdd::pg
