// A spatial type with an SRID, and the surface that the two imply.
#pragma once

#include <cstdint>

#include "core/earth/surface.hpp"
#include "pg/postgis/catalog.hpp"

namespace nvdd::pg {

inline constexpr std::int32_t kWgs84 = 4326;

struct System {
  SpatialType type;
  std::int32_t srid;
  Surface surface;
  // Some systems in degrees, such as those with a height, are refused as geography. Their
  // coordinates are measured as if they were WGS 84.
  bool casts_to_geography = true;

  // Throws for an SRID that spatial_ref_sys does not describe. SRID 0 is a plane.
  static System of(SpatialType type, std::int32_t srid);

  // Geography for longitude/latitude geometry; any other system as it is.
  System as_geography() const {
    return {surface.on_earth() ? SpatialType::kGeography : type, srid, surface.as_sphere(),
            casts_to_geography};
  }
  // The SRID that values of this system carry.
  std::int32_t value_srid() const {
    return type == SpatialType::kGeography && !casts_to_geography ? kWgs84 : srid;
  }
  // A geography index turns metres into angles as on WGS 84, whatever the spheroid.
  bool suits_geography_index() const;
  bool same_as(const System& other) const { return type == other.type && srid == other.srid; }
};

// Warns, once in a connection, if a projection's units are far from true lengths near `position`.
void warn_if_distorted(const System& system, Point position);
// Likewise if a position without an SRID looks like degrees, and the length like metres.
void warn_if_degrees(Point position, double length);

}  // namespace nvdd::pg
