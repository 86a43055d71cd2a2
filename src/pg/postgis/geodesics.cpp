#include "pg/postgis/geodesics.hpp"

#include <cmath>

#include "pg/postgis/stored_layout.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {

// The first use may come in a loop that frees its memory after each row.
PostgisFunction SystemGeodesics::looked_up(const char* name,
                                           std::initializer_list<Oid> argument_types) const {
  MemoryContext current = MemoryContextSwitchTo(context_);
  const PostgisFunction function(name, argument_types);
  MemoryContextSwitchTo(current);
  return function;
}

double SystemGeodesics::distance(Point from, Point to) {
  if (!system_.surface.on_earth()) return length(to - from);
  const Oid type = type_oid(system_.type);
  if (!distance_) distance_ = looked_up("st_distance", {type, type, BOOLOID});
  const Datum start = point_datum(system_, from);
  const Datum end = point_datum(system_, to);
  const double metres = DatumGetFloat8((*distance_)({start, end, kOnSpheroid}));
  // A search may measure a million places.
  pg_call([&] {
    pfree(DatumGetPointer(start));
    pfree(DatumGetPointer(end));
  });
  return metres;
}

Point SystemGeodesics::destination(Point from, double bearing, double distance) {
  if (!system_.surface.on_earth()) return from + distance * direction(90 - bearing);
  if (!project_) {
    project_ = looked_up("st_project", {type_oid(system_.type), FLOAT8OID, FLOAT8OID});
  }
  const double azimuth = std::remainder(bearing, 360) * kRadiansPerDegree;
  const Datum end =
      (*project_)({point_datum(system_, from), Float8GetDatum(distance), Float8GetDatum(azimuth)});
  return summary_of(system_.type, end).point.value();
}

}  // namespace nvdd::pg
