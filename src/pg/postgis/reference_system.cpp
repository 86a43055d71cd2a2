#include "pg/postgis/reference_system.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/sphere.hpp"
#include "pg/base/settings.hpp"

extern "C" {
#include <access/parallel.h>
#include <access/xact.h>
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
  std::optional<double> degrees;
  attempt(is_refusal, [&] {
    constexpr SpatialType kType = SpatialType::kGeometry;
    PostgisFunction transform("st_transform", {type_oid(kType), INT4OID});
    const Datum ends = from_ewkb(kType, Encoder().multipoint({from, from + step}, srid));
    const Shape moved =
        decode_shape(to_ewkb(kType, transform({ends, Int32GetDatum(kWgs84)}))).shape;
    if (moved.paths.size() == 2 && std::isfinite(length(moved.paths[0][0] - moved.paths[1][0]))) {
      degrees = degrees_from(basis_at(moved.paths[0][0]), moved.paths[1][0]);
    }
  });
  return degrees;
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
  std::optional<double> metres_per_unit;  // of a projection, if its text says
};

std::optional<double> declared_unit(const Definition& definition) {
  if (contains_any(definition.proj + " ", {"units=m "})) return 1;
  if (contains_any(definition.proj, {"units=ft", "units=us-ft"})) return 0.3048;
  return std::nullopt;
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
            /*casts_to_geography=*/true,
            std::nullopt};
  }
  if (unit_is(1)) {
    return {Surface::wgs84(Surface::kSphere), /*casts_to_geography=*/false, std::nullopt};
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
    {0, {Surface::plane(), /*casts_to_geography=*/false, std::nullopt}},
    {kWgs84, {Surface::wgs84(Surface::kSphere), /*casts_to_geography=*/true, std::nullopt}}};

const Description& described(std::int32_t srid) {
  const auto found = known_srids.find(srid);
  if (found != known_srids.end()) return found->second;
  const Description description = with_catalog_first([&] { return look_up(srid); });
  return known_srids[srid] = description;
}

// Asking PROJ for each row would be slow. So each square of a map is measured once, at its middle.
struct MeasuredSquares {
  using Square = std::tuple<std::int32_t, double, double>;  // the SRID and the middle

  std::map<Square, std::vector<double>> metres_per_unit;
  bool has_warned_of_distortion = false;
} measured_squares;

std::vector<double> measure_unit(std::int32_t srid, Point place) {
  constexpr double kStep = 100;
  std::vector<double> metres;
  for (const Point step : {Point{kStep, 0}, Point{0, kStep}}) {
    const std::optional<double> degrees = degrees_of_step(srid, place, step);
    if (!degrees) break;
    metres.push_back(*degrees * described(kWgs84).surface.metres_per_degree() / kStep);
  }
  return metres;
}

// How many metres of ground a projection's unit covers near a position, along each axis. It is
// empty if that is not known.
const std::vector<double>& metres_per_unit(const System& system, Point position) {
  // 262 km, over which Web Mercator's scale changes by about 4% at most. Its whole map has about
  // 23,000 such squares, so only coordinates that are on no map reach the cap.
  constexpr double kSquareSize = 0x1p18;
  constexpr std::size_t kMaxSquares = 100000;
  static const std::vector<double> kUnknown;
  if (system.srid == 0 || system.surface.on_earth()) return kUnknown;
  const Point middle{(std::floor(position.x / kSquareSize) + 0.5) * kSquareSize,
                     (std::floor(position.y / kSquareSize) + 0.5) * kSquareSize};
  if (!std::isfinite(length(middle))) return kUnknown;
  auto& known = measured_squares.metres_per_unit;
  const MeasuredSquares::Square square{system.srid, middle.x, middle.y};
  if (const auto found = known.find(square); found != known.end()) return found->second;
  if (known.size() == kMaxSquares || IsInParallelMode()) return kUnknown;
  return known[square] = with_catalog_first([&] { return measure_unit(system.srid, middle); });
}

bool is_distorted(const System& system, double metres) {
  const auto is_near = [&](double unit) { return metres > 0.75 * unit && 0.75 * metres < unit; };
  if (const auto declared = described(system.srid).metres_per_unit) return !is_near(*declared);
  // Without a declared unit, any of those in use may be meant: metre, foot, link, chain.
  const std::array<double, 4> units{1, 0.3048, 0.2012, 20.12};
  return std::none_of(units.begin(), units.end(), is_near);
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

bool has_units_under_a_metre(const System& system, Point position) {
  // The grids that are made for measuring stay well within this.
  const auto is_short = [](double metres) { return metres < 0.95; };
  const std::vector<double>& measured = metres_per_unit(system, position);
  if (measured.empty()) return is_short(described(system.srid).metres_per_unit.value_or(1));
  return std::any_of(measured.begin(), measured.end(), is_short);
}

void warn_if_distorted(const System& system, Point position) {
  if (measured_squares.has_warned_of_distortion) return;
  const std::vector<double>& measured = metres_per_unit(system, position);
  const auto distorts = [&](double metres) { return is_distorted(system, metres); };
  if (std::none_of(measured.begin(), measured.end(), distorts)) return;
  measured_squares.has_warned_of_distortion = true;
  warn("SRID " + std::to_string(system.srid) +
           " distorts lengths by more than a quarter where it is being used",
       "r and iota are in its units, so they do not cover the ground that they say. Pass the point "
       "as longitude/latitude; the places may stay as they are.");
}

void warn_if_degrees(Point position, double length) {
  // A length of 20 degrees is a continent, so it was surely meant as metres. A point with round
  // coordinates is probably on a made-up plane, and gets no warning.
  constexpr double kLeastMetres = 20;
  const auto is_round = [](double value) { return 8 * value == std::floor(8 * value); };
  if (length < kLeastMetres || !(std::abs(position.x) <= 180 && std::abs(position.y) <= 90) ||
      (is_round(position.x) && is_round(position.y)) || IsParallelWorker()) {
    return;
  }
  warn_once("the point has no SRID, so lengths are in its own units, which look like degrees",
            "For metres, pass ST_Point(longitude, latitude, 4326), and give your tables' columns "
            "that SRID with ST_SetSRID.");
}

}  // namespace nvdd::pg
