#include "pg/sources/policy_advice.hpp"

#include <array>
#include <optional>
#include <set>
#include <string>

#include "pg/base/varlena.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {
namespace {

std::set<Oid> advised_tables;

// If all rows are points, or all lines, or all polygons, returns that shape as a column's type
// would name it.
std::optional<std::string> only_shape(const SpatialTable& places) {
  const std::string flat = "(" + places.as_geometry() + ")";
  Rows shapes = Cursor("SELECT DISTINCT " + postgis_name("st_geometrytype") + flat + ", " +
                           postgis_name("st_zmflag") + flat + " FROM " + places.table + " WHERE " +
                           places.column + " IS NOT NULL",
                       {})
                    .finish();
  std::optional<std::string> only;
  shapes.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    constexpr std::array<const char*, 4> kDimensions{"", "M", "Z", "ZM"};
    const std::string name(bytes_of(field_of(row, 0).value()).substr(sizeof("ST_") - 1));
    if (shapes.size() == 1 && (name == "Point" || name == "LineString" || name == "Polygon")) {
      only = name + kDimensions.at(DatumGetInt16(field_of(row, 1).value()));
    }
  });
  shapes.release();
  return only;
}

std::string fix_for(const SpatialTable& places, const System& stored) {
  const Column column = origin_of(places.spatial_column()).value_or(places.spatial_column());
  const std::string table = qualified_name(column.relation);
  const std::string name = pg_call([&] {
    return quote_identifier(get_attname(column.relation, column.number, /*missing_ok=*/false));
  });
  if (stored.type == SpatialType::kGeometry) {
    return "CREATE INDEX ON " + table + " USING gist (" + name + ");";
  }
  const std::string alter = "ALTER TABLE " + table + " ALTER " + name + " TYPE ";
  const std::string srid = ", " + std::to_string(stored.srid) + ")";
  if (const auto shape = stored.suits_geography_index() ? only_shape(places) : std::nullopt) {
    return alter + "geography(" + *shape + srid + ";";
  }
  return "Only an index on geometry serves these places. Drop the one that it has, run " + alter +
         "geometry(Geometry" + srid + " USING " + name + "::geometry; and index it again.";
}

}  // namespace

void warn_of_scan_under_policy(const SpatialTable& places, const System& stored) {
  if (!advised_tables.insert(places.relation).second) return;
  warn("under its row policy, " + places.table + " is read whole for each search",
       fix_for(places, stored));
}

}  // namespace nvdd::pg
