// A spatial type with an SRID, and the surface that the two imply.
#pragma once

#include <cstdint>

#include "core/earth/surface.hpp"
#include "pg/postgis.hpp"

namespace nvdd::pg {

struct System {
  SpatialType type;
  std::int32_t srid;
  Surface surface;

  // Throws for an SRID that spatial_ref_sys does not describe. SRID 0 is a plane.
  static System of(SpatialType type, std::int32_t srid);

  // Geography for longitude/latitude geometry; any other system as it is.
  System as_geography() const {
    return {surface.on_earth() ? SpatialType::kGeography : type, srid, surface.as_sphere()};
  }
  bool same_as(const System& other) const { return type == other.type && srid == other.srid; }
};

}  // namespace nvdd::pg
