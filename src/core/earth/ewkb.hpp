// Extended well-known binary, the form in which geometries pass to and from PostGIS.
//
// The readers take any bytes and either return or throw Error. They drop Z and M.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/earth/space.hpp"

namespace nvdd {

// Over all rings of a polygon argument. The zone's cost grows with the square of it.
inline constexpr std::size_t kMaxVertices = 10000;

struct DecodedPoint {
  std::int32_t srid;
  std::optional<Point> point;  // nothing if empty
};

struct DecodedPolygons {
  std::int32_t srid;
  Polygons polygons;
};

// A POINT, or a MULTIPOINT of at most one.
DecodedPoint decode_point(std::string_view ewkb);
// A POLYGON or MULTIPOLYGON.
DecodedPolygons decode_polygons(std::string_view ewkb);

// Writes EWKB into a buffer that it reuses, so a view lasts until the next call. Every ring starts
// at its least vertex: any other start could show which edge was drawn first.
class Encoder {
 public:
  std::string_view point(Point point, std::int32_t srid);
  // An empty ring gives the empty polygon.
  std::string_view polygon(const Ring& shell, std::int32_t srid);
  // A MULTIPOLYGON for several shells, else as `polygon`.
  std::string_view polygons(const std::vector<Ring>& shells, std::int32_t srid);

 private:
  char* room_for(std::size_t headers, std::size_t vertices);

  std::vector<char> buffer_;
};

}  // namespace nvdd
