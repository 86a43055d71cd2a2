#include "pg/postgis/overlay.hpp"

#include <algorithm>

#include "core/earth/box.hpp"
#include "core/earth/ewkb.hpp"
#include "pg/base/varlena.hpp"
#include "pg/postgis/catalog.hpp"

namespace nvdd::pg {
namespace {

constexpr SpatialType kGeometry = SpatialType::kGeometry;
const Datum kNoGrid = Float8GetDatum(-1);

Datum planar(const Polygons& polygons) {
  return from_ewkb(kGeometry, Encoder().polygons(polygons, 0));
}

Polygons polygons_in(Datum planar) {
  return decode_shape(to_ewkb(kGeometry, planar)).shape.polygons;
}

Polygons overlaid(const char* function, const Polygons& a, const Polygons& b) {
  const Oid geometry = type_oid(kGeometry);
  PostgisFunction overlay(function, {geometry, geometry, FLOAT8OID});
  return polygons_in(overlay({planar(a), planar(b), kNoGrid}));
}

}  // namespace

Polygons made_valid(const Polygons& polygons) {
  return polygons_in(PostgisFunction("st_makevalid", {type_oid(kGeometry)})({planar(polygons)}));
}

Polygons union_of(const Polygons& parts) {
  if (parts.shells.size() < 2) return parts;
  PostgisFunction unite("st_unaryunion", {type_oid(kGeometry), FLOAT8OID});
  return polygons_in(unite({planar(parts), kNoGrid}));
}

Polygons intersection_of(const Polygons& a, const Polygons& b) {
  return overlaid("st_intersection", a, b);
}

Polygons difference_of(const Polygons& a, const Polygons& b) {
  return b.shells.empty() ? a : overlaid("st_difference", a, b);
}

Polygons buffered(const Polygons& polygons, double margin) {
  if (polygons.shells.size() == 1 && polygons.holes.empty() &&
      is_upright_rectangle(polygons.shells[0])) {
    return {{corners_of(grown({}, bounding_box(polygons.shells[0]), margin))}};
  }
  PostgisFunction buffer("st_buffer", {type_oid(kGeometry), FLOAT8OID, TEXTOID});
  return polygons_in(
      buffer({planar(polygons), Float8GetDatum(margin), varlena_datum("join=mitre")}));
}

Polygons cut_to_the_map(const Polygons& polygons) {
  const auto fits = [](const Ring& shell) {
    const Box box = bounding_box(shell);
    return box.low.x >= -180 && box.high.x <= 180;
  };
  if (std::all_of(polygons.shells.begin(), polygons.shells.end(), fits)) return polygons;
  // Each part is cut on its own, because two parts may overlap across the antimeridian.
  Polygons pieces;
  for (const Polygons& part : parts_of(polygons)) {
    const Polygons valid = made_valid(part);
    for (const double turn : {-360.0, 0.0, 360.0}) {
      append(pieces, intersection_of(shifted(valid, {turn, 0}), {{corners_of(kWholeGlobe)}}));
    }
  }
  return union_of(pieces);
}

}  // namespace nvdd::pg
