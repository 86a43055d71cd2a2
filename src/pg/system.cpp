#include "pg/system.hpp"

#include <array>
#include <cmath>
#include <map>
#include <string>

#include "core/base/error.hpp"
#include "core/earth/ewkb.hpp"
#include "core/geometry/trig.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <executor/spi.h>
}

namespace nvdd::pg {
namespace {

constexpr std::int32_t kWgs84 = 4326;

struct Definition {
  std::string wkt;
  std::string proj;
};

Definition read_definition(std::int32_t srid) {
  const std::string query = "SELECT srtext, proj4text FROM " + postgis_name("spatial_ref_sys") +
                            " WHERE srid OPERATOR(pg_catalog.=) " + std::to_string(srid);
  std::array<const char*, 2> texts{"", ""};
  MemoryContext caller = CurrentMemoryContext;
  pg_call([&] {
    SPI_connect();
    if (SPI_execute(query.c_str(), true, 1) == SPI_OK_SELECT && SPI_processed == 1) {
      for (int i = 0; i < 2; ++i) {
        const char* text = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, i + 1);
        if (text != nullptr) texts[i] = MemoryContextStrdup(caller, text);
      }
    }
    SPI_finish();
  });
  return {texts[0], texts[1]};
}

bool holds(const std::string& text, std::initializer_list<const char*> parts) {
  bool found = false;
  for (const char* part : parts) found = found || text.find(part) != std::string::npos;
  return found;
}

bool is_lon_lat(const Definition& definition) {
  if (holds(definition.proj, {"proj="})) {
    return holds(definition.proj, {"proj=longlat", "proj=latlong", "proj=lonlat", "proj=latlon"});
  }
  return holds(definition.wkt, {"GEOGCS", "GEOGCRS", "ellipsoidal"}) &&
         !holds(definition.wkt, {"PROJCS", "PROJCRS"});
}

// Asks PostGIS, so that the radius is that of the spheroid on which it measures.
double meridian_radius(std::int32_t srid, double latitude) {
  constexpr double kStep = 0.01;
  const Oid geography = type_oid(SpatialType::kGeography);
  const auto point_at = [srid](double y) {
    return from_ewkb(SpatialType::kGeography, Encoder().point({0, y}, srid));
  };
  PostgisFunction distance("st_distance", {geography, geography, BOOLOID});
  const Datum metres =
      distance({point_at(latitude - kStep), point_at(latitude), BoolGetDatum(true)});
  return DatumGetFloat8(metres) / (kStep * kRadiansPerDegree);
}

Surface look_up(std::int32_t srid) {
  const Definition definition = read_definition(srid);
  if (definition.wkt.empty() && definition.proj.empty()) {
    throw Error(kUndefinedObject,
                "SRID " + std::to_string(srid) + " is not defined in spatial_ref_sys",
                "Without its srtext or proj4text, degrees cannot be told from metres.");
  }
  if (!is_lon_lat(definition)) return Surface::plane();
  if (holds(definition.wkt, {"UNIT[\"grad", "UNIT[\"Grad", "UNIT[\"gon"})) {
    throw Error(kInvalidParameter, "SRID " + std::to_string(srid) + " is in grads, not degrees",
                "Use ST_Transform to bring it to 4326.");
  }
  // Whole metres, so that keyed spaces do not hang on PostGIS's last digits. The shift keeps a
  // sphere's whole radius off the step of the rounding.
  constexpr double kShift = 0.0123;
  return {Surface::kSphere, std::floor(meridian_radius(srid, 0) + kShift),
          std::ceil(meridian_radius(srid, 90) - kShift)};
}

// Kept for the life of the backend, as PostGIS keeps its projections.
Surface known_surface(std::int32_t srid) {
  if (srid == 0) return Surface::plane();
  if (srid == kWgs84) return Surface::wgs84(Surface::kSphere);
  static std::map<std::int32_t, Surface> known;
  const auto found = known.find(srid);
  if (found != known.end()) return found->second;
  return known[srid] = with_catalog_first([&] { return look_up(srid); });
}

}  // namespace

System System::of(SpatialType type, std::int32_t srid) {
  Surface surface = known_surface(srid);
  if (type == SpatialType::kGeometry && surface.on_earth()) surface.kind = Surface::kDegrees;
  if (type == SpatialType::kGeography && !surface.on_earth()) {
    throw Error(kInvalidParameter, "geography needs a longitude/latitude SRID");
  }
  return {type, srid, surface};
}

}  // namespace nvdd::pg
