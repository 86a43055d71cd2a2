// Carries a circle into another SRID, so that the index of a column in that SRID can be used.
#pragma once

#include <optional>

#include "core/earth/circle.hpp"
#include "pg/system.hpp"

namespace nvdd::pg {

// A circle of `to` that covers `circle` of `from`. Nothing where the projection tears, fails or
// does not come back to where it began; the caller then reads the whole table.
std::optional<Circle> covering_circle_in(const System& to, const System& from,
                                         const Circle& circle);

// Nothing where the projection fails.
std::optional<Point> point_in(const System& to, const System& from, Point point);

}  // namespace nvdd::pg
