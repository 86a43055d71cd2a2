#include "pg/postgis/reference_system.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/sphere.hpp"
#include "pg/base/settings.hpp"

extern "C" {
#include <executor/spi.h>
}

namespace nvdd::pg {
namespace {

struct Definition {
  bool exists;
  std::string wkt;
  std::string proj;
};

Definition read_definition(std::int32_t srid) {
  const std::string query = "SELECT srtext, proj4text FROM " + postgis_name("spatial_ref_sys") +
                            " WHERE srid OPERATOR(pg_catalog.=) " + std::to_string(srid);
  std::array<const char*, 2> texts{"", ""};
  bool exists = false;
  MemoryContext caller = CurrentMemoryContext;
  pg_call([&] {
    SPI_connect();
    if (SPI_execute(query.c_str(), /*read_only=*/true, 1) == SPI_OK_SELECT && SPI_processed == 1) {
      exists = true;
      for (int i = 0; i < 2; ++i) {
        const char* text = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, i + 1);
        if (text != nullptr) texts[i] = MemoryContextStrdup(caller, text);
      }
    }
    SPI_finish();
  });
  return {exists, texts[0], texts[1]};
}

bool contains_any(const std::string& text, std::initializer_list<const char*> parts) {
  bool found = false;
  for (const char* part : parts) found = found || text.find(part) != std::string::npos;
  return found;
}

// Whether the error is PostGIS's way of saying that it cannot use a system, or a point in it.
bool is_refusal(const ErrorData& error) {
  return error.sqlerrcode == ERRCODE_INTERNAL_ERROR ||
         error.sqlerrcode == ERRCODE_INVALID_PARAMETER_VALUE;
}

bool casts_to_geography(std::int32_t srid) {
  return attempt(is_refusal, [&] {
    from_ewkb(SpatialType::kGeography, Encoder().point({0, 0}, srid));
  });
}

// Returns the angle that a step spans on the Earth, in degrees. Returns nothing if PostGIS cannot
// place the step on the Earth.
std::optional<double> degrees_of_step(std::int32_t srid, Point from, Point step) {
  const std::optional<Points> ends = on_wgs84(srid, {from, from + step});
  if (!ends) return std::nullopt;
  return degrees_from(basis_at((*ends)[0]), (*ends)[1]);
}

// The radius of curvature along a meridian. PostGIS is asked, so that this is the spheroid on which
// PostGIS itself measures.
double meridian_radius(std::int32_t srid, double latitude) {
  constexpr double kStep = 0.01;
  const Oid geography = type_oid(SpatialType::kGeography);
  const auto point_at = [srid](double y) {
    return from_ewkb(SpatialType::kGeography, Encoder().point({0, y}, srid));
  };
  PostgisFunction distance("st_distance", {geography, geography, BOOLOID});
  const Datum metres = distance({point_at(latitude - kStep), point_at(latitude), kOnSpheroid});
  return DatumGetFloat8(metres) / (kStep * kRadiansPerDegree);
}

struct Description {
  Surface surface;
  bool casts_to_geography;
  MapUnit unit = {};
};

MapUnit declared_unit(const Definition& definition) {
  if (contains_any(definition.proj + " ", {"units=m "})) {
    return {1, /*is_metre_grid=*/!contains_any(definition.proj, {"proj=merc", "proj=webmerc"})};
  }
  if (contains_any(definition.proj, {"units=ft", "units=us-ft"})) return {0.3048};
  return {};
}

Description look_up(std::int32_t srid) {
  const std::string name = "SRID " + std::to_string(srid);
  const Definition definition = read_definition(srid);
  const bool casts = definition.exists && casts_to_geography(srid);
  // The cast alone does not show that a system is in degrees. PostGIS also accepts grads as
  // geography, and refuses some systems that are in degrees.
  const bool text_will_do = casts && contains_any(definition.wkt, {"UNIT["});
  const std::optional<double> ten_units =
      definition.exists && !text_will_do ? degrees_of_step(srid, {0, 0}, {0, 10}) : std::nullopt;
  const auto unit_is = [&](double degrees) {
    return ten_units && std::abs(*ten_units / 10 - degrees) < 0.03;
  };
  if (unit_is(0.9) ||
      (casts && contains_any(definition.wkt, {"UNIT[\"grad", "UNIT[\"Grad", "UNIT[\"gon"}))) {
    throw Error(kInvalidParameter, name + " is in grads, not degrees",
                "Use ST_Transform to bring it to 4326.");
  }
  if (casts) {
    // The radii are rounded to whole metres, so that stored results do not depend on PostGIS's last
    // digits. A sphere's radius is often a whole number. The small shift keeps it from rounding
    // either way.
    constexpr double kShift = 0.0123;
    return {{Surface::kSphere, std::floor(meridian_radius(srid, 0) + kShift),
             std::ceil(meridian_radius(srid, 90) - kShift)},
            /*casts_to_geography=*/true};
  }
  if (unit_is(1)) {
    return {Surface::wgs84(Surface::kSphere), /*casts_to_geography=*/false};
  }
  const bool has_text = !definition.wkt.empty() || !definition.proj.empty();
  if ((!has_text && !ten_units) ||
      contains_any(definition.proj, {"proj=longlat", "proj=latlong"})) {
    throw Error(kUndefinedObject, name + " is not defined in spatial_ref_sys",
                "Without its srtext or proj4text, degrees cannot be told from metres.");
  }
  return {Surface::plane(), /*casts_to_geography=*/false, declared_unit(definition)};
}

// Kept for the life of the backend, as PostGIS keeps its projections.
std::map<std::int32_t, Description> known_srids{
    {0, {Surface::plane(), /*casts_to_geography=*/false}},
    {kWgs84, {Surface::wgs84(Surface::kSphere), /*casts_to_geography=*/true}}};

const Description& described(std::int32_t srid) {
  const auto found = known_srids.find(srid);
  if (found != known_srids.end()) return found->second;
  const Description description = with_catalog_first([&] { return look_up(srid); });
  return known_srids[srid] = description;
}

}  // namespace

System System::of(SpatialType type, std::int32_t srid) {
  const Description& description = described(srid);
  Surface surface = description.surface;
  if (type == SpatialType::kGeometry && surface.on_earth()) surface.kind = Surface::kDegrees;
  if (type == SpatialType::kGeography && !surface.on_earth()) {
    throw Error(kInvalidParameter, "geography needs a longitude/latitude SRID");
  }
  return {type, srid, surface, description.casts_to_geography};
}

bool System::suits_geography_index() const {
  const Surface wgs84 = Surface::wgs84(Surface::kSphere);
  return casts_to_geography && surface.least_radius == wgs84.least_radius &&
         surface.greatest_radius == wgs84.greatest_radius;
}

MapUnit unit_of(const System& system) { return described(system.srid).unit; }

std::optional<Points> on_wgs84(std::int32_t srid, const Points& points) {
  std::optional<Points> images;
  attempt(is_refusal, [&] {
    constexpr SpatialType kType = SpatialType::kGeometry;
    PostgisFunction transform("st_transform", {type_oid(kType), INT4OID});
    const Datum line = from_ewkb(kType, Encoder().paths({points}, srid));
    const Path moved =
        decode_shape(to_ewkb(kType, transform({line, Int32GetDatum(kWgs84)}))).shape.paths.at(0);
    const auto is_finite = [](Point point) { return std::isfinite(point.x + point.y); };
    if (std::all_of(moved.begin(), moved.end(), is_finite)) images = moved;
  });
  return images;
}

void require_not_degrees(const System& system, Point position, double length) {
  // A length of 20 degrees is a continent, so it was surely meant as metres. A point with round
  // coordinates is on a made-up plane.
  constexpr double kLeastMetres = 20;
  const auto is_round = [](double value) { return 8 * value == std::floor(8 * value); };
  if (system.srid != 0 || length < kLeastMetres ||
      !(std::abs(position.x) <= 180 && std::abs(position.y) <= 90) ||
      (is_round(position.x) && is_round(position.y))) {
    return;
  }
  throw Error(kInvalidParameter, "the coordinates have no SRID, and look like degrees",
              "Give longitudes and latitudes their SRID, as in ST_Point(lon, lat, 4326) or "
              "ST_SetSRID(geom, 4326). If they are on a plane, move its origin away from them.");
}

}  // namespace nvdd::pg
