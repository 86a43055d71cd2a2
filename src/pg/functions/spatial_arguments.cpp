#include "pg/functions/spatial_arguments.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "pg/base/varlena.hpp"
#include "pg/postgis/stored_layout.hpp"

namespace nvdd::pg {
namespace {

struct SpatialDatum {
  SpatialType type;
  Datum datum;
};

// PostGIS's own parse error quotes the text, which says where the user is. So it is replaced.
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

SpatialDatum spatial_argument(Argument argument) {
  const Oid declared = argument.declared_type();
  if (declared == TEXTOID) return {SpatialType::kGeometry, parse_geometry(argument.datum())};
  const std::optional<SpatialType> type = spatial_type(declared);
  if (!type) throw Error(kTypeMismatch, "argument must be PostGIS's geometry or geography");
  return {*type, argument.datum()};
}

// EWKB writes an empty point and POINT(NaN NaN) alike, so PostGIS is asked which this value is.
void require_truly_empty(const SpatialDatum& value) {
  Datum geometry = value.datum;
  if (value.type == SpatialType::kGeography) {
    geometry = PostgisFunction("geometry", {type_oid(value.type)})({geometry});
  }
  PostgisFunction is_empty("st_isempty", {type_oid(SpatialType::kGeometry)});
  if (!DatumGetBool(is_empty({geometry}))) throw Error(kOutOfRange, "coordinates must be finite");
}

// No search may be advised to use one point of a shape, because it would lose places.
std::string hint_for_point(const SpatialDatum& value, const Usage& usage) {
  if (usage.for_other_shapes == Usage::kPassThePointFirst) {
    return "The point comes first: " + usage.call_with("geom");
  }
  const DecodedShape given = decoded_in_lines(value.type, value.datum);
  const std::vector<Path>& paths = given.shape.paths;
  if (!paths.empty() && given.shape.polygons.shells.empty() &&
      std::all_of(paths.begin(), paths.end(), is_line)) {
    const char* lines = given.has_curve       ? "ST_CollectionExtract(ST_CurveToLine(geom), 2)"
                        : given.is_collection ? "ST_CollectionExtract(geom::geometry, 2)"
                                              : "geom";
    return "To search along a route, call: " +
           Usage{"nvdd_near(NULL::places, %, r => 300)"}.call_with(lines);
  }
  if (usage.for_other_shapes == Usage::kSearchWithPostgis) {
    return "To search around any other shape, use ST_DWithin. On a table of the wrapper nvdd, that "
           "is private.";
  }
  const char* point = value.type == SpatialType::kGeometry
                          ? "ST_PointOnSurface(geom)"
                          : "ST_PointOnSurface(geom::geometry)::geography";
  return "To publish any other shape, pass a point on it: " + usage.call_with(point);
}

DecodedPoint decoded_point(const SpatialDatum& value, const Usage& usage) {
  try {
    return decode_point(to_ewkb(value.type, value.datum));
  } catch (const WrongShape& error) {
    throw Error(error.state(), error.what(), hint_for_point(value, usage));
  }
}

// Throws WrongShape unless the value is a line, or several.
TrackValue decoded_track(const SpatialDatum& value) {
  const Datum whole = detoasted(value.datum);
  std::optional<DecodedTrack> decoded = stored_line(whole);
  if (!decoded) decoded = decode_track(to_ewkb(value.type, whole));
  // A track can be many megabytes long, and the result can use this memory again.
  if (whole != value.datum) pg_call([&] { pfree(DatumGetPointer(whole)); });
  return {System::of(value.type, decoded->srid), std::move(decoded->track)};
}

DecodedPolygons decoded_polygons(const SpatialDatum& value, const PolygonUsage& usage) {
  DecodedPolygons decoded{};
  if (std::optional<StoredRing> stored = stored_ring(value.datum)) {
    decoded.srid = stored->srid;
    decoded.polygons.shells.push_back(std::move(stored->ring));
    return decoded;
  }
  const std::string_view ewkb = to_ewkb(value.type, value.datum);
  try {
    return decode_polygons(ewkb);
  } catch (const WrongShape& error) {
    const DecodedShape given = decode_shape(ewkb);
    std::string hint = usage.advice + (": " + usage.call_with(usage.made_from_point));
    if (given.has_curve) {
      hint = "Replace its curves with lines: " + usage.call_with("ST_CurveToLine(geom)");
    } else if (!given.shape.polygons.shells.empty()) {
      hint = "Pass only the polygons of the collection: " +
             usage.call_with("ST_CollectionExtract(geom::geometry, 3)");
    }
    throw Error(error.state(), std::string(usage.parameter) + " must be a polygon", hint);
  }
}

std::string hint_for_track(const DecodedShape& given, const Usage& usage) {
  if (given.has_curve) {
    return "Replace its curves with lines: " + usage.call_with("ST_CurveToLine(track)");
  }
  if (std::any_of(given.shape.paths.begin(), given.shape.paths.end(), is_line)) {
    return "Pass only the lines of the collection: " +
           usage.call_with("ST_CollectionExtract(track::geometry, 2)");
  }
  if (given.is_polygonal) return "The track comes first: " + usage.call_with("track");
  return "Join the fixes first, with ST_MakeLine(geom ORDER BY time). Then pass that line: " +
         usage.call_with("track");
}

}  // namespace

std::optional<PointValue> point_argument(Argument geom, const Usage& usage) {
  if (!geom.is_given()) return std::nullopt;
  const SpatialDatum value = spatial_argument(geom);
  if (const GeometrySummary summary = summary_of(value.type, value.datum);
      summary.is_simple && summary.point) {
    return PointValue{System::of(value.type, summary.srid), *summary.point};
  }
  const DecodedPoint decoded = decoded_point(value, usage);
  if (decoded.point) return PointValue{System::of(value.type, decoded.srid), *decoded.point};
  require_truly_empty(value);
  return std::nullopt;
}

std::optional<PointValue> position_argument(Argument geom, double length, const Usage& usage) {
  std::optional<PointValue> user = point_argument(geom, usage);
  if (user) require_not_degrees(user->system, user->point, length);
  return user;
}

PolygonValue polygon_argument(Argument polygon, const PolygonUsage& usage) {
  const SpatialDatum value = spatial_argument(polygon);
  DecodedPolygons decoded = decoded_polygons(value, usage);
  const System system = System::of(value.type, decoded.srid);
  check_coordinates(system.surface, decoded.polygons);
  return {system, std::move(decoded.polygons), value.datum};
}

PolygonValue zone_argument(Argument zone, double length, const PolygonUsage& usage) {
  PolygonValue value = polygon_argument(zone, usage);
  if (!value.empty()) require_not_degrees(value.system, value.polygons.shells[0][0], length);
  return value;
}

PolygonValue area_argument(Argument area) {
  const SpatialDatum value = spatial_argument(area);
  DecodedShape decoded = decoded_in_lines(value.type, value.datum);
  return {System::of(value.type, decoded.srid), std::move(decoded.shape.polygons), value.datum};
}

TrackValue track_argument(Argument track, const Usage& usage) {
  const SpatialDatum value = spatial_argument(track);
  try {
    return decoded_track(value);
  } catch (const WrongShape& error) {
    const DecodedShape given = decode_shape(to_ewkb(value.type, value.datum));
    throw Error(error.state(), error.what(), hint_for_track(given, usage));
  }
}

std::optional<RouteValue> route_argument(Argument geom, double length) {
  if (!geom.is_given()) return std::nullopt;
  const SpatialDatum value = spatial_argument(geom);
  if (summary_of(value.type, value.datum).point) return std::nullopt;
  try {
    const auto [system, track] = decoded_track(value);
    if (!track.fixes.empty()) require_not_degrees(system, track.fixes[0].point, length);
    return RouteValue{system.as_geography(), paths_of(track)};
  } catch (const WrongShape&) {
    return std::nullopt;
  }
}

}  // namespace nvdd::pg
