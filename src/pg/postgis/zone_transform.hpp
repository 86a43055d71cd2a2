// Carries a zone into another system.
#pragma once

#include "pg/postgis/values.hpp"

namespace nvdd::pg {

// Whether it may be too large to be one polygon of geography.
bool is_vast(const PolygonValue& zone);

// A polygon of `to` that holds every point of `zone`: it is grown by a hair, for what converting
// moves. It depends on the zone alone. As geography, a vast one is cut into eighths of the globe.
// One that either system cannot map whole becomes a generous box.
PolygonValue transferred(const PolygonValue& zone, const System& to);

}  // namespace nvdd::pg
