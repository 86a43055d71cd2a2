#include "pg/postgis/values.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/base/error.hpp"
#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"
#include "pg/postgis/stored_layout.hpp"

namespace nvdd::pg {

DecodedShape decoded_in_lines(SpatialType type, Datum value) {
  // With this many, the lines stray from an arc by about a millionth of its radius.
  constexpr double kLinesPerQuarter = 512;
  DecodedShape decoded = decode_shape(to_ewkb(type, value));
  if (!decoded.has_curve) return decoded;
  PostgisFunction straighten("st_curvetoline", {type_oid(type), FLOAT8OID, INT4OID, INT4OID});
  const Datum straight =
      straighten({value, Float8GetDatum(kLinesPerQuarter), Int32GetDatum(0), Int32GetDatum(0)});
  decoded = decode_shape(to_ewkb(type, straight));
  decoded.has_curve = true;
  decoded.is_polygonal = false;
  return decoded;
}

Points vertices_of(SpatialType type, Datum value) {
  if (const std::optional<Point> point = summary_of(type, value).point) return {*point};
  const Shape shape = decoded_in_lines(type, value).shape;
  Points vertices;
  for (const auto* parts : {&shape.paths, &shape.polygons.shells}) {
    for (const Points& part : *parts) vertices.insert(vertices.end(), part.begin(), part.end());
  }
  return vertices;
}

std::vector<Box> boxes_of_parts(SpatialType type, const Surface& surface, Datum value) {
  Shape shape = decoded_in_lines(type, value).shape;
  for (const Path& path : shape.paths) {
    // A line is followed there and back, which makes a ring with no inside.
    Ring& ring = shape.polygons.shells.emplace_back(path);
    ring.insert(ring.end(), path.rbegin(), path.rend());
  }
  std::vector<Box> boxes(shape.polygons.shells.size());
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    boxes[i] = bounds_of(surface, shape.polygons.shells[i]);
  }
  return boxes;
}

void require_same_srid(const System& a, const System& b) {
  if (a.srid == b.srid) return;
  throw Error(kInvalidParameter,
              "mixed SRIDs: " + std::to_string(a.srid) + " and " + std::to_string(b.srid),
              a.srid == 0 || b.srid == 0
                  ? "Name the missing one with ST_SetSRID: 4326 is longitude and latitude."
                  : "Bring them together with ST_Transform.");
}

Datum point_datum(const System& system, Point point) {
  return stored_point(system.type, point, system.value_srid());
}

Datum polygons_datum(const System& system, const Polygons& polygons) {
  if (polygons.shells.size() == 1 && polygons.holes.empty()) {
    return stored_polygon(system.type, polygons.shells[0], system.value_srid());
  }
  return from_ewkb(system.type, Encoder().polygons(polygons, system.value_srid()));
}

Datum convex_datum(const System& system, Ring ring) {
  if (system.surface.kind == Surface::kDegrees) return convex_value(system, std::move(ring)).datum;
  return stored_polygon(system.type, ring, system.value_srid());
}

PolygonValue convex_value(const System& system, Ring ring) {
  Polygons polygons{shells_of(system.surface, std::move(ring))};
  const Datum datum = polygons_datum(system, polygons);
  return {system, std::move(polygons), datum};
}

PolygonValue as_geography(const PolygonValue& polygon) {
  if (polygon.system.surface.kind != Surface::kDegrees) return polygon;
  // Pieces of at most 0.05 degrees, and a sixteenth of the polygon, stray by under 1e-5 of its
  // size. That is a tenth of the margin that every space has.
  double piece = 0.05;
  double widest = 0;
  for (const Ring& shell : polygon.polygons.shells) {
    if (!fits_in_hemisphere(polygon.system.surface, bounding_box(shell))) {
      throw Error(kLimitExceeded, "polygon is too large", "It must fit well inside a hemisphere.");
    }
    widest = std::max(widest, reach(shell, shell[0]));
  }
  if (widest > 0) piece = std::min(piece, widest / 16);

  const Oid geometry = type_oid(SpatialType::kGeometry);
  PostgisFunction segmentize("st_segmentize", {geometry, FLOAT8OID});
  PostgisFunction cast("geography", {geometry});
  PostgisFunction set_srid("st_setsrid", {geometry, INT4OID});
  const System system = polygon.system.as_geography();
  const Datum pieces = segmentize({polygon.datum, Float8GetDatum(piece)});
  return {system, polygon.polygons, cast({set_srid({pieces, Int32GetDatum(system.value_srid())})}),
          true};
}

}  // namespace nvdd::pg
