#include "pg/storage.hpp"

#include "core/earth/ewkb.hpp"

namespace nvdd::pg {

Glance glance_at(SpatialType type, Datum value) {
  const DecodedShape decoded = decode_shape(to_ewkb(type, value));
  const Shape& shape = decoded.shape;
  const bool is_point = shape.paths.size() == 1 && shape.paths[0].size() == 1 &&
                        shape.polygons.shells.empty() && !decoded.has_empty_part &&
                        !decoded.has_curve;
  return {decoded.srid, is_point ? std::optional(shape.paths[0][0]) : std::nullopt, is_point};
}

}  // namespace nvdd::pg
