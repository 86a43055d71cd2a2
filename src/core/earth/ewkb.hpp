// Extended well-known binary, the form in which geometries pass to and from PostGIS.
//
// The readers take any bytes and either return or throw Error. All but decode_track drop Z and M.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/shape.hpp"
#include "core/earth/track.hpp"

namespace nvdd {

struct DecodedPoint {
  std::int32_t srid;
  std::optional<Point> point;  // nothing if empty
};

struct DecodedPolygons {
  std::int32_t srid;
  Polygons polygons;
};

struct DecodedTrack {
  std::int32_t srid;
  Track track;
};

struct DecodedShape {
  std::int32_t srid = 0;
  Shape shape;
  bool is_polygonal = false;   // a POLYGON or MULTIPOLYGON
  bool is_collection = false;  // of any type that can have several parts
  bool has_empty_part = false;
  bool has_surface = false;  // a POLYHEDRALSURFACE or a TIN
  bool has_curve = false;    // which is not read: `shape` is then not all of it
};

// Thrown for a well-formed value of another shape than was asked for.
struct WrongShape : Error {
  explicit WrongShape(std::string_view message) : Error(kInvalidParameter, message) {}
};

// A POINT, or a MULTIPOINT of at most one.
DecodedPoint decode_point(std::string_view ewkb);
// A POLYGON or MULTIPOLYGON.
DecodedPolygons decode_polygons(std::string_view ewkb);
// A LINESTRING or MULTILINESTRING.
DecodedTrack decode_track(std::string_view ewkb);
// Anything.
DecodedShape decode_shape(std::string_view ewkb);

// Writes EWKB into a buffer that it reuses, so a view lasts until the next call. Every ring starts
// at its least vertex: any other start could show which edge was drawn first.
class Encoder {
 public:
  std::string_view point(Point point, std::int32_t srid);
  // An empty ring gives the empty polygon.
  std::string_view polygon(const Ring& shell, std::int32_t srid);
  // A MULTIPOLYGON for several shells, else a POLYGON.
  std::string_view polygons(const Polygons& polygons, std::int32_t srid);
  // A GEOMETRYCOLLECTION of line strings, and of points for the paths of one vertex.
  std::string_view paths(const std::vector<Path>& paths, std::int32_t srid);
  std::string_view multipoint(const Points& points, std::int32_t srid);
  // A MULTILINESTRING, with Z and M if the track has them.
  std::string_view track(const Track& track, std::int32_t srid);

 private:
  char* room_for(std::size_t headers, std::size_t vertices);

  std::vector<char> buffer_;
};

}  // namespace nvdd
