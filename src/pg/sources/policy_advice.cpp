#include "pg/sources/policy_advice.hpp"

#include <set>
#include <string>

namespace nvdd::pg {
namespace {

std::set<Oid> advised_tables;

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
  const std::string as_geometry = "Drop the one that it has, run " + alter + "geometry(Geometry" +
                                  srid + " USING " + name + "::geometry; and index it again.";
  if (!stored.suits_geography_index()) {
    return "Only an index on geometry serves these places. " + as_geometry;
  }
  // PostgreSQL refuses the first statement, and changes nothing, unless all rows are points.
  return alter + "geography(Point" + srid +
         "; /* Or LineString, or Polygon. For other shapes, only an index on geometry serves. " +
         as_geometry + " */";
}

}  // namespace

void warn_of_scan_under_policy(const SpatialTable& places, const System& stored) {
  if (!advised_tables.insert(places.relation).second) return;
  warn("under its row policy, " + places.table + " is read whole for each search",
       fix_for(places, stored));
}

}  // namespace nvdd::pg
