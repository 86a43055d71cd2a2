// A quick look at a stored geometry or geography.
#pragma once

#include <cstdint>
#include <optional>

#include "core/geometry/point.hpp"
#include "pg/postgis.hpp"

namespace nvdd::pg {

struct Glance {
  std::int32_t srid;
  std::optional<Point> point;  // if it is a POINT, and not empty
  bool is_simple;              // if so, it is one point, line or polygon, with no curve
};

Glance glance_at(SpatialType type, Datum value);

}  // namespace nvdd::pg
