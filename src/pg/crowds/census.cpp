#include "pg/crowds/census.hpp"

#include <cmath>
#include <optional>
#include <string>

#include "core/earth/antimeridian.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/postgis/values.hpp"
#include "pg/tables/cursor.hpp"

namespace nvdd::pg {
namespace {

constexpr long kBatch = 1000;

std::string weight_sql(const SpatialTable& people, const char* weight) {
  if (weight == nullptr) return "1::pg_catalog.float8";
  const int index = people.index_of(weight, "weight");
  char category = 0;
  bool is_preferred = false;
  pg_call([&] {
    get_type_category_preferred(TupleDescAttr(people.columns, index)->atttypid, &category,
                                &is_preferred);
  });
  if (category != TYPCATEGORY_NUMERIC) {
    throw Error(kTypeMismatch,
                std::string("weight names \"") + weight + "\", which is not a number");
  }
  return people.column_sql(index) + "::pg_catalog.float8";
}

// A point on the place's surface; nothing if it is empty.
std::optional<Point> point_on(const System& system, Datum place) {
  const Glance glance = glance_at(system.type, place);
  if (glance.srid != system.srid) throw mixed_column();
  if (glance.point) return glance.point;
  Shape shape = decoded_in_lines(system.type, place).shape;
  if (shape.polygons.shells.empty() && shape.paths.empty()) return std::nullopt;
  const auto unwrap = [&](Ring& ring) {
    system.surface.check_vertex(bounding_box(ring).low);
    system.surface.check_vertex(bounding_box(ring).high);
    if (system.type != SpatialType::kGeography) return;
    const double first = ring[0].x;
    for (Point& vertex : ring) vertex.x = longitude_near(vertex.x, first);
  };
  for (Ring& path : shape.paths) unwrap(path);
  Encoder encoder;
  constexpr SpatialType kFlat = SpatialType::kGeometry;
  const Datum flat =
      from_ewkb(kFlat, shape.polygons.shells.empty()
                           ? encoder.paths(shape.paths, 0)
                           : encoder.polygons(with_rings(shape.polygons, unwrap), 0));
  return glance_at(kFlat, PostgisFunction("st_pointonsurface", {type_oid(kFlat)})({flat})).point;
}

}  // namespace

Census census_of(const SpatialTable& people, const System& system, const char* weight,
                 double step) {
  Census census(Lattice(system.surface, step));
  const Cursor cursor(
      "SELECT " + people.column + ", " + weight_sql(people, weight) + " FROM " + people.table, {});
  for (bool goes_on = true; goes_on;) {
    const Rows batch = cursor.fetch(kBatch);
    batch.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
      const std::optional<Datum> count = field_of(row, 1);
      const std::optional<Datum> place = field_of(row, 0);
      const std::optional<Point> point = count && place ? point_on(system, *place) : std::nullopt;
      if (point) census.add(*point, DatumGetFloat8(*count));
    });
    goes_on = batch.size() == kBatch;
    batch.release();
  }
  cursor.close();
  return census;
}

}  // namespace nvdd::pg
