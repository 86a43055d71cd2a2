#include "pg/postgis/values.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/base/error.hpp"
#include "core/earth/circle.hpp"
#include "pg/postgis/stored_layout.hpp"

namespace nvdd::pg {
namespace {

struct SpatialDatum {
  SpatialType type;
  Datum datum;
};

// PostGIS's own parse error quotes the text, which is where the user is.
Datum parse_geometry(Datum ewkt) {
  const Oid geometry = type_oid(SpatialType::kGeometry);
  try {
    return pg_call([&] {
      Oid input = InvalidOid;
      Oid parameter = InvalidOid;
      getTypeInputInfo(geometry, &input, &parameter);
      return OidInputFunctionCall(input, TextDatumGetCString(ewkt), parameter, -1);
    });
  } catch (const PostgresError& error) {
    const int state = error.data->sqlerrcode;
    if (state != ERRCODE_INTERNAL_ERROR && ERRCODE_TO_CATEGORY(state) != ERRCODE_DATA_EXCEPTION) {
      throw;
    }
    throw Error(kInvalidText, "could not read the text as a geometry",
                "Write it as EWKT: SRID=4326;POINT(longitude latitude).");
  }
}

SpatialDatum spatial_argument(FunctionCallInfo fcinfo, int position) {
  const Oid declared = get_fn_expr_argtype(fcinfo->flinfo, position);
  const Datum datum = PG_GETARG_DATUM(position);
  if (declared == TEXTOID) return {SpatialType::kGeometry, parse_geometry(datum)};
  const std::optional<SpatialType> type = spatial_type(declared);
  if (!type) throw Error(kTypeMismatch, "argument must be PostGIS's geometry or geography");
  return {*type, datum};
}

// EWKB writes an empty point and POINT(NaN NaN) alike.
void require_truly_empty(const SpatialDatum& value) {
  Datum geometry = value.datum;
  if (value.type == SpatialType::kGeography) {
    geometry = PostgisFunction("geometry", {type_oid(value.type)})({geometry});
  }
  PostgisFunction is_empty("st_isempty", {type_oid(SpatialType::kGeometry)});
  if (!DatumGetBool(is_empty({geometry}))) throw Error(kOutOfRange, "coordinates must be finite");
}

}  // namespace

std::optional<PointValue> point_argument(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  const SpatialDatum value = spatial_argument(fcinfo, position);
  if (const Glance glance = glance_at(value.type, value.datum); glance.is_simple && glance.point) {
    return PointValue{System::of(value.type, glance.srid), *glance.point};
  }
  const DecodedPoint decoded = decode_point(to_ewkb(value.type, value.datum));
  if (decoded.point) return PointValue{System::of(value.type, decoded.srid), *decoded.point};
  require_truly_empty(value);
  return std::nullopt;
}

std::optional<PointValue> position_argument(FunctionCallInfo fcinfo, int position, double length) {
  std::optional<PointValue> user = point_argument(fcinfo, position);
  if (!user) return user;
  warn_if_distorted(user->system, user->point);
  if (user->system.srid == 0) warn_if_degrees(user->point, length);
  return user;
}

PolygonValue polygon_argument(FunctionCallInfo fcinfo, int position) {
  const SpatialDatum value = spatial_argument(fcinfo, position);
  DecodedPolygons decoded{};
  if (std::optional<StoredRing> stored = stored_ring(value.datum)) {
    decoded.srid = stored->srid;
    decoded.polygons.shells.push_back(std::move(stored->ring));
  } else {
    decoded = decode_polygons(to_ewkb(value.type, value.datum));
  }
  const System system = System::of(value.type, decoded.srid);
  check_coordinates(system.surface, decoded.polygons);
  return {system, std::move(decoded.polygons), value.datum};
}

PolygonValue polygon_argument(FunctionCallInfo fcinfo, int position, const Error& not_a_polygon) {
  const SpatialDatum value = spatial_argument(fcinfo, position);
  if (!stored_ring(value.datum) && !decode_shape(to_ewkb(value.type, value.datum)).is_polygonal) {
    throw Error(not_a_polygon);
  }
  return polygon_argument(fcinfo, position);
}

PolygonValue area_argument(FunctionCallInfo fcinfo, int position) {
  const SpatialDatum value = spatial_argument(fcinfo, position);
  DecodedShape decoded = decoded_in_lines(value.type, value.datum);
  return {System::of(value.type, decoded.srid), std::move(decoded.shape.polygons), value.datum};
}

DecodedShape decoded_in_lines(SpatialType type, Datum value) {
  // They stray from an arc by about a millionth of its radius.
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
  // Pieces this short stray by under 1e-5 of the polygon's size, a tenth of the margin.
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
  return {system, polygon.polygons, cast({set_srid({pieces, Int32GetDatum(system.value_srid())})})};
}

}  // namespace nvdd::pg
