#include "pg/search/provider_rounds.hpp"

#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/search/measure.hpp"
#include "pg/statements/execute.hpp"

namespace nvdd::pg {
namespace {

std::string literal(SpatialType type, std::string_view ewkb) {
  std::string hex(2 * ewkb.size(), '0');
  hex_encode(ewkb.data(), ewkb.size(), hex.data());
  return "'" + hex + (type == SpatialType::kGeometry ? "'::geometry" : "'::geography");
}

std::string literal(const System& system, Datum value) {
  return literal(system.type, to_ewkb(system.type, value));
}

bool is_geometry(const ProviderColumn& column) {
  return column.system.type == SpatialType::kGeometry;
}

std::string as_geometry(const ProviderColumn& column) {
  if (is_geometry(column)) return column.sql;
  return column.flat_sql.empty() ? column.sql + "::geometry" : column.flat_sql;
}

std::string as_geography(const ProviderColumn& column) {
  return is_geometry(column) ? column.sql + "::geography" : column.sql;
}

std::string in_flat_boxes(const ProviderColumn& column, const std::vector<Box>& boxes) {
  const System flat{SpatialType::kGeometry, column.system.srid, column.system.surface};
  // Only geometry can hold longitudes beyond 180.
  const auto forms_of =
      is_geometry(column) || !column.flat_sql.empty() ? copies_of : split_at_antimeridian;
  std::string sql;
  for (const Box& column_box : boxes) {
    for (const Box& box : forms_of(flat.surface, column_box)) {
      extend(
          sql, " OR ",
          as_geometry(column) + " && " + literal(flat, polygons_datum(flat, {{corners_of(box)}})));
    }
  }
  return "(" + sql + ")";
}

std::string in_geodetic_box(const ProviderColumn& column, const std::vector<Box>& boxes) {
  Points extremes;
  for (const Box& box : boxes) {
    const Points more = axis_extremes(column.system.surface, box, 0);
    extremes.insert(extremes.end(), more.begin(), more.end());
  }
  return as_geography(column) + " && " +
         literal(SpatialType::kGeography, Encoder().multipoint(extremes, column.system.srid));
}

// A provider's indexes cannot be seen from here, so it gets a condition for each kind. The flat one
// also saves traffic, since a geodetic box holds much more than its area.
std::string in_boxes(const ProviderColumn& column, const std::vector<Box>& boxes,
                     bool compares_boxes) {
  if (boxes.empty()) return "true";
  std::string flat = in_flat_boxes(column, boxes);
  const bool may_have_cast_index =
      column.is_points && column.system.surface.on_earth() && column.system.casts_to_geography;
  if (is_geometry(column) && !may_have_cast_index) return flat;
  std::string geodetic = in_geodetic_box(column, boxes);
  if (compares_boxes) return geodetic;
  if (column.is_points) return geodetic + " AND " + flat;
  // A great-circle edge leaves the box of its ends.
  return geodetic + " AND (ST_NPoints(" + as_geometry(column) + ") > 1 OR " + flat + ")";
}

// One geodetic box around all of a route would make the provider's index read far too much.
std::string in_any_box(const ProviderColumn& column, const std::vector<Box>& boxes) {
  std::string sql;
  for (const Box& box : boxes) extend(sql, " OR ", in_boxes(column, {box}, false));
  return "(" + sql + ")";
}

}  // namespace

ProviderRounds::ProviderRounds(ProviderColumn column, ProviderRequest request)
    : column_(std::move(column)), request_(std::move(request)) {
  const Surface& surface = request_.system.surface;
  // Within the zone's own width, a sample could save too few rows to be worth its round trip.
  if (request_.k == 0 || request_.r <= 2 * radius_of(surface, request_.zone)) {
    ask_within(request_.r);
    return;
  }
  const System& stored = column_.system;
  const std::optional<Point> centre =
      converted(request_.system, stored, Points{middle_of(surface, request_.zone)})[0];
  // A geography index may fail to order shapes.
  if (!centre ||
      (!is_geometry(column_) && !(column_.is_points && stored.suits_geography_index()))) {
    ask_within(Widening(nearest_search(), {}).reach());
    return;
  }
  ask_within(request_.r);
  round_ = {round_.condition, column_.sql + " <-> " + literal(stored, point_datum(stored, *centre)),
            request_.k, /*is_sample=*/true, /*needs_places=*/true};
}

NearestSearch ProviderRounds::nearest_search() const {
  const Cutoff cutoff{request_.r, static_cast<std::int64_t>(request_.k)};
  return nearest_search_of({request_.system, request_.zone, cutoff, {}, request_.is_for_whole_zone},
                           /*has_costly_rounds=*/true);
}

void ProviderRounds::ask_within(double reach) {
  // The query may measure on the sphere, as <-> does.
  const double wide = reach * request_.system.surface.ratio_of_radii();
  column_boxes_ = column_boxes_of(request_.zones(), wide, request_.system, column_.system);
  reach_ = column_boxes_.empty() ? INFINITY : reach;
  const bool is_one_area =
      request_.route.empty() || request_.compares_boxes || column_boxes_.empty();
  round_ = {is_one_area ? in_boxes(column_, column_boxes_, request_.compares_boxes)
                        : in_any_box(column_, column_boxes_),
            "", request_.most_rows,
            /*is_sample=*/false, /*needs_places=*/reach_ < request_.r};
  if (!request_.exact_condition.empty()) round_.condition += " AND " + request_.exact_condition;
}

// The places may change between two rounds. So a sample only guides, and a box must prove by its
// own rows that it is enough.
bool ProviderRounds::is_enough(Rows places) {
  const NearestSearch search = nearest_search();
  Candidates found{std::move(places), 0, column_.system, column_boxes_};
  found.locate(request_.system);
  const PointValue centre{request_.system, middle_of(search.surface, search.zone)};
  const auto kth = [&] { return kth_distance(found, centre, search.k); };
  std::optional<double> next;
  if (!round_.is_sample) {
    Widening widening(search, {});
    widening.resume_at(reach_);
    if (!widening.is_enough({found.locations, kth})) next = widening.reach();
  } else if (found.rows.size() < search.k) {
    next = search.r;
  } else {
    const double d = kth();
    next = Widening(search, {d, /*is_of_nearest=*/std::isfinite(d)}).reach();
  }
  found.rows.release();
  if (next) ask_within(*next);
  return !next;
}

std::string meeting_space(const ProviderColumn& column, const PolygonValue& space) {
  const System& system = space.system;
  std::string place = column.sql;
  if (!is_native(column.system, system)) {
    if (system.type == SpatialType::kGeometry || !column.is_points ||
        !system.suits_geography_index()) {
      return "";
    }
    place = column.system.srid == system.srid ? as_geography(column)
                                              : "ST_Transform(" + as_geometry(column) + ", " +
                                                    std::to_string(system.srid) + ")::geography";
  }
  const std::string polygon = literal(system, space.datum);
  // On geometry, ST_Intersects uses GEOS, which misses invalid places or fails on them.
  std::string meets = "ST_DWithin(" + place + ", " + polygon + ", 0)";
  if (system.type == SpatialType::kGeography) {
    meets = is_polar(space) ? "(" + place + " <-> " + polygon + ") = 0"
                            : "ST_Intersects(" + place + ", " + polygon + ")";
  }
  if (column.is_points) return meets;
  // PostGIS can lose a curve, or a collection that has an empty member.
  const std::string flat = as_geometry(column);
  return "(ST_HasArc(" + flat + ") OR ST_IsCollection(" + flat + ") OR " + meets + ")";
}

}  // namespace nvdd::pg
