// Describes a coordinate system: a spatial type with an SRID, and whether that is a plane or a
// globe.
//
// Make one with System::of(type, srid), and pass its `surface` to the core.
#pragma once

#include <cstdint>
#include <optional>

#include "core/earth/surface.hpp"
#include "pg/postgis/catalog.hpp"

namespace nvdd::pg {

inline constexpr std::int32_t kWgs84 = 4326;

struct System {
  SpatialType type;
  std::int32_t srid;
  Surface surface;
  // PostGIS refuses some systems in degrees as geography, such as those with a height. Their
  // coordinates are measured as if they were WGS 84.
  bool casts_to_geography = true;

  // Throws for an SRID that spatial_ref_sys does not describe. SRID 0 is a plane.
  static System of(SpatialType type, std::int32_t srid);

  // Turns longitude/latitude geometry into geography, and leaves any other system as it is.
  System as_geography() const {
    return {surface.on_earth() ? SpatialType::kGeography : type, srid, surface.as_sphere(),
            casts_to_geography};
  }
  // The SRID that values of this system carry.
  std::int32_t value_srid() const {
    return type == SpatialType::kGeography && !casts_to_geography ? kWgs84 : srid;
  }
  // Whether a geography index can be trusted. It turns metres into angles as on WGS 84, whatever
  // the spheroid is.
  bool suits_geography_index() const;
  bool same_as(const System& other) const { return type == other.type && srid == other.srid; }
};

// What a projection's definition says of its unit.
struct MapUnit {
  std::optional<double> metres = std::nullopt;
  bool is_metre_grid = false;  // made for measuring in metres, which Mercator is not
};
MapUnit unit_of(const System& system);

// Takes two or more points. Returns nothing unless PostGIS can place them all on the Earth.
std::optional<Points> on_wgs84(std::int32_t srid, const Points& points);

// Throws if a position without an SRID looks like degrees, and the length looks like metres.
void require_not_degrees(const System& system, Point position, double length);

}  // namespace nvdd::pg
