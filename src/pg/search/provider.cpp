#include "pg/search/provider.hpp"

#include <utility>

#include "pg/search/match.hpp"
#include "pg/search/window.hpp"
#include "pg/settings.hpp"

namespace nvdd::pg {
namespace {

// No index can help; the exact condition does the work.
constexpr const char* kNoWindow = "true";

std::string call(const char* function, const std::string& arguments) {
  return postgis_name(function) + "(" + arguments + ")";
}

std::string spatial_parameter(Query& query, const System& system, Datum value) {
  return query.parameter(type_oid(system.type), value);
}

std::string within_disk(Query& query, const std::string& column, const System& system,
                        const Circle& disk) {
  const std::string centre = spatial_parameter(query, system, point_datum(system, disk.centre));
  const std::string radius = query.parameter(FLOAT8OID, Float8GetDatum(disk.radius));
  const char* on_spheroid = system.type == SpatialType::kGeography ? ", true" : "";
  return call("st_dwithin", column + ", " + centre + ", " + radius + on_spheroid);
}

std::optional<Circle> bound_of(const PolygonValue& space) {
  Ring vertices;
  for (const Ring& shell : space.polygons.shells) {
    vertices.insert(vertices.end(), shell.begin(), shell.end());
  }
  return enclosing_circle(space.system.surface, vertices);
}

// ST_Intersects, but for the cases in which it loses places that ST_DWithin finds.
std::string meets(const std::string& column, const std::string& polygon, SpatialType type,
                  const std::optional<Circle>& bound) {
  // On geometry it is GEOS's, which misses or fails on invalid places.
  if (type == SpatialType::kGeometry) {
    return call("st_dwithin", column + ", " + polygon + ", 0::pg_catalog.float8");
  }
  if (!bound || std::abs(bound->centre.y) < 89.99) {
    return call("st_intersects", column + ", " + polygon);
  }
  // Within metres of a pole it misses points inside a polygon that has short edges. The distance
  // operator takes a slower path that does not.
  return column + postgis_operator("&&") + polygon + " AND (" + column + postgis_operator("<->") +
         polygon + ") OPERATOR(pg_catalog.=) 0::pg_catalog.float8";
}

}  // namespace

Provider::Provider(Places places, const System& system, std::optional<Datum> match,
                   FunctionCallInfo search)
    : places_(std::move(places)), system_(system), match_(match), search_(search) {
  // Without an SRID there is nothing to transform from.
  if (system.srid == 0 || places_.system.srid == 0) require_same_srid(system, places_.system);
}

// Converting moves vertices only, so long edges are first cut into pieces of about a kilometre.
// That keeps a line where its own index has it.
std::string Provider::converted_column() const {
  const System& stored = places_.system;
  std::string sql = places_.column;
  if (!converts()) return sql;
  if (!places_.points_only) {
    const char* piece = stored.surface.kind == Surface::kDegrees ? "0.01" : "1000";
    sql = call("st_segmentize", sql + ", " + piece + "::pg_catalog.float8");
  }
  if (stored.type == SpatialType::kGeography) sql = call("geometry", sql);
  if (stored.srid != system_.srid) {
    sql = call("st_transform", sql + ", " + std::to_string(system_.srid));
  }
  return system_.type == SpatialType::kGeography ? call("geography", sql) : sql;
}

// A condition on the column as it is stored, true for every place that meets `bound`.
std::string Provider::index_window(Query& query, const std::optional<Circle>& bound) const {
  const System& stored = places_.system;
  const std::optional<Circle> window = bound ? covering_circle_in(stored, system_, *bound) : bound;
  if (!window) return kNoWindow;
  if (stored.type == SpatialType::kGeography) {
    return within_disk(query, places_.column, stored, *window);
  }
  std::string sql;
  for (const Box& box : covering_boxes(stored.surface, *window)) {
    if (!sql.empty()) sql += " OR ";
    sql += places_.column + postgis_operator("&&") +
           spatial_parameter(query, stored, polygons_datum(stored, {corners_of(box)}));
  }
  return "(" + sql + ")";
}

Candidates Provider::fetch(Query& query, const std::string& condition,
                           const std::string& ending) const {
  std::string sql = "SELECT " + places_.all_columns;
  if (converts()) sql += ", " + converted_column();
  sql += " FROM " + places_.table + " WHERE " + condition;
  if (match_) sql += match_conditions(query, places_.relation, *match_);
  // postgres_fdw charges the filter for every row of a remote table, which would set off the JIT.
  const Rows rows = with_setting("jit", "off", [&] { return query.run(sql + ending); });
  return {rows, converts() ? rows.description()->natts - 1 : places_.column_index};
}

// A condition on the converted column cannot use the index, so it then gets a window as well.
Candidates Provider::fetch_exactly(Query& query, const std::string& exact,
                                   const std::optional<Circle>& bound) const {
  return fetch(query, converts() ? index_window(query, bound) + " AND " + exact : exact);
}

Candidates Provider::meeting(const PolygonValue& space) const {
  Query query(search_);
  const std::optional<Circle> bound = bound_of(space);
  const std::string polygon = spatial_parameter(query, system_, space.datum);
  return fetch_exactly(query, meets(converted_column(), polygon, system_.type, bound), bound);
}

Candidates Provider::around(const PolygonValue& space) const {
  if (places_.kind != Places::kLocal) return meeting(space);
  Query query(search_);
  if (converts()) return fetch(query, index_window(query, bound_of(space)));
  return fetch(query, places_.column + postgis_operator("&&") +
                          spatial_parameter(query, system_, space.datum));
}

Candidates Provider::within(const Circle& disk) const {
  Query query(search_);
  return fetch_exactly(query, within_disk(query, converted_column(), system_, disk), disk);
}

Candidates Provider::some_near(Point centre, int k) const {
  const System& stored = places_.system;
  Query query(search_);
  std::string ending;
  if (const std::optional<Point> there = point_in(stored, system_, centre)) {
    ending = " ORDER BY " + places_.column + postgis_operator("<->") +
             spatial_parameter(query, stored, point_datum(stored, *there));
  }
  const std::string geometry =
      stored.type == SpatialType::kGeography ? call("geometry", places_.column) : places_.column;
  // Left to its estimates, the planner may fetch whole foreign partitions to sort them here. A
  // view may need sorts of its own.
  return with_setting("enable_sort", places_.kind == Places::kSpread ? "off" : nullptr, [&] {
    return fetch(query, "NOT " + call("st_isempty", geometry),
                 ending + " LIMIT " + std::to_string(k));
  });
}

}  // namespace nvdd::pg
