// Turns the shape and the radius of a query into what a provider may learn of them: a public cell,
// and sizes that are rounded up. This is the last step that has the position.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pg/postgis/values.hpp"

namespace nvdd::pg {

// The system in which a column of this type measures. Geometry is flat, also in degrees.
System measuring_system(SpatialType type, std::int32_t srid);

struct ShapeZone {
  Box box;                      // the cell of the shape's middle, grown so that it holds the shape
  double growth;                // by how much; infinity for a route
  std::vector<Box> route = {};  // the zones of a route, which stand in for the box
};

// `system` is the column's own, and the box is in its measuring system. Returns nothing for an
// empty shape. Throws for a collection of lines and polygons.
std::optional<ShapeZone> zone_of_shape(const System& system, const Shape& shape,
                                       std::optional<double> iota);

// The next of ten steps in each power of ten. An exact radius could hold the user's latitude, as
// 300 / cos(latitude) does in Web Mercator.
double rounded_up(double length);

}  // namespace nvdd::pg
