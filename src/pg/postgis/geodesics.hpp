// Exact distances and destinations in one system. On the Earth they are PostGIS's, so they are on
// the spheroid that ST_Distance uses.
#pragma once

#include <initializer_list>
#include <optional>

#include "core/earth/geodesics.hpp"
#include "pg/postgis/reference_system.hpp"

namespace nvdd::pg {

class SystemGeodesics final : public Geodesics {
 public:
  explicit SystemGeodesics(const System& system) : system_(system.as_geography()) {}

  double distance(Point from, Point to) override;
  Point destination(Point from, double bearing, double distance) override;

 private:
  PostgisFunction looked_up(const char* name, std::initializer_list<Oid> argument_types) const;

  System system_;
  MemoryContext context_ = CurrentMemoryContext;
  // Most searches need neither function, so each is looked up at its first use.
  std::optional<PostgisFunction> distance_;
  std::optional<PostgisFunction> project_;
};

}  // namespace nvdd::pg
