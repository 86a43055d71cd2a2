// Finds PostGIS's types and functions through the catalogs, and never through search_path.
//
//   PostgisFunction area("st_area", {type_oid(SpatialType::kGeometry)});
//   const double size = DatumGetFloat8(area({polygon}));
//
// PostGIS installs no C headers. So geometries are passed as EWKB, through the send and receive
// functions of their types. stored_layout.hpp has short cuts for the commonest shapes.
#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

enum class SpatialType { kGeometry, kGeography };

// The `use_spheroid` argument of PostGIS's functions on geography.
inline const Datum kOnSpheroid = BoolGetDatum(true);

Oid type_oid(SpatialType type);
// Returns nothing for a type that is neither geometry nor geography.
std::optional<SpatialType> spatial_type(Oid type);

// The view lasts until the current memory context is reset.
std::string_view to_ewkb(SpatialType type, Datum value);
Datum from_ewkb(SpatialType type, std::string_view ewkb);

bool is_in_postgis_schema(Oid function);

// PostGIS's schema, as SQL.
std::string postgis_schema();
// The SQL that names a function, type, table or operator of PostGIS, with its schema.
std::string postgis_name(const char* name);
std::string postgis_operator(const char* symbol);

// A strict function of PostGIS, found by its exact signature. The object can be used for as long as
// the current memory context lasts.
class PostgisFunction {
 public:
  PostgisFunction(const char* name, std::initializer_list<Oid> argument_types);

  // Returns nothing if the result is NULL. Surplus arguments are ignored.
  std::optional<Datum> try_call(std::initializer_list<Datum> arguments);
  // Throws if the result is NULL.
  Datum operator()(std::initializer_list<Datum> arguments);

 private:
  FmgrInfo* function_;
};

}  // namespace nvdd::pg
