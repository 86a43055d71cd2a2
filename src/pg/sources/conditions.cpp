#include "pg/sources/conditions.hpp"

#include <cmath>
#include <utility>

#include "core/cells/cover.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/ewkb.hpp"
#include "pg/postgis/point_transform.hpp"

extern "C" {
#include <utils/array.h>
}

namespace nvdd::pg {
namespace {

// Larger than any coordinate that nvdd accepts, but still within the float4 of an index.
constexpr double kEndless = 1e31;

// The sphere on which the <-> of geography measures. Its radius is the mean of WGS 84's axes.
constexpr Surface kSphereOfIndex{Surface::kSphere, 6371008.7714, 6371008.7714};

std::string any_row(Parameters& /*parameters*/) { return "true"; }

std::string call(const char* function, const std::string& arguments) {
  return postgis_name(function) + "(" + arguments + ")";
}

std::string value_of(const System& system, Datum value, Parameters& parameters) {
  return parameters.add(type_oid(system.type), value);
}

// A value whose box in an index holds this box.
Datum box_datum(const System& system, const Box& box) {
  if (system.type == SpatialType::kGeometry) return polygons_datum(system, {{corners_of(box)}});
  return from_ewkb(system.type,
                   Encoder().multipoint(axis_extremes(system.surface, box, 0), system.srid));
}

}  // namespace

bool is_polar(const PolygonValue& space) {
  Points vertices;
  for (const Ring& shell : space.polygons.shells) {
    vertices.insert(vertices.end(), shell.begin(), shell.end());
  }
  const std::optional<Circle> bound = enclosing_circle(space.system.surface, vertices);
  return bound && std::abs(bound->centre.y) >= 89.99;
}

std::vector<Box> column_boxes_of(const Area& area, const System& search_system,
                                 const System& stored) {
  if (area.reach >= kEndless) return {};
  const Surface& surface = search_system.surface;
  const Box box = grown(surface, area.box, with_margin(surface, area.box, area.reach));
  if (surface.on_earth() && goes_round(box) && box.high.y - box.low.y >= 180) return {};
  return covering_boxes(search_system, stored, box);
}

std::vector<Box> column_boxes_of(const std::vector<Box>& zones, double reach,
                                 const System& search_system, const System& stored) {
  std::vector<Box> all;
  for (const Box& zone : zones) {
    const std::vector<Box> boxes = column_boxes_of({zone, reach}, search_system, stored);
    if (boxes.empty()) return {};
    all.insert(all.end(), boxes.begin(), boxes.end());
  }
  return all;
}

Conditions::Conditions(const SpatialTable& places, const System& stored,
                       const System& search_system)
    : places_(places),
      stored_(stored),
      search_system_(search_system),
      uses_geography_index_(stored.type == SpatialType::kGeography ||
                            (stored.surface.on_earth() && stored.casts_to_geography &&
                             is_indexed_as_geography(places.spatial_column()))) {
  places.require_comparable(stored, search_system);
}

std::string Conditions::as_geography() const {
  return stored_.type == SpatialType::kGeometry ? call("geography", places_.column)
                                                : places_.column;
}

std::string Conditions::has_edges() const {
  return call("st_npoints", places_.as_geometry()) + " OPERATOR(pg_catalog.>) 1";
}

std::string Conditions::in_boxes(const std::vector<Box>& column_boxes,
                                 Parameters& parameters) const {
  const System flat{SpatialType::kGeometry, stored_.srid, stored_.surface};
  const auto forms_of = stored_.type == SpatialType::kGeometry ? copies_of : split_at_antimeridian;
  std::string sql;
  for (const Box& column_box : column_boxes) {
    for (const Box& box : forms_of(stored_.surface, column_box)) {
      sql += (sql.empty() ? "(" : " OR ") + places_.as_geometry() + postgis_operator("&&") +
             value_of(flat, polygons_datum(flat, {{corners_of(box)}}), parameters);
    }
  }
  return sql + ")";
}

// An edge that is straight in degrees may take another way round the globe once it is cast to
// geography. Its box is sure to keep only its latitudes. So a geometry column with edges is asked
// for a whole band of latitude.
std::string Conditions::in_geodetic_box(const Area& area, const std::vector<Box>& column_boxes,
                                        Parameters& parameters) const {
  const bool needs_band = stored_.type == SpatialType::kGeometry && !is_points();
  Points extremes;
  if (search_system_.srid == stored_.srid && !needs_band) {
    extremes = axis_extremes(stored_.surface, area.box,
                             with_margin(stored_.surface, area.box, area.reach));
  } else {
    for (const Box& column_box : column_boxes) {
      const Box band{{-180, column_box.low.y}, {180, column_box.high.y}};
      const Points more = axis_extremes(stored_.surface, needs_band ? band : column_box, 0);
      extremes.insert(extremes.end(), more.begin(), more.end());
    }
  }
  const System round = stored_.as_geography();
  return as_geography() + postgis_operator("&&") +
         value_of(round, from_ewkb(round.type, Encoder().multipoint(extremes, round.srid)),
                  parameters);
}

// An index serves a list of boxes with one bitmap, and so finds each row once.
std::string Conditions::in_any_of(const std::vector<Box>& boxes, Parameters& parameters) const {
  const System indexed = uses_geography_index_ ? stored_.as_geography() : stored_;
  std::vector<Datum> keys;
  for (const Box& box : boxes) {
    for (const Box& copy :
         uses_geography_index_ ? std::vector{box} : copies_of(stored_.surface, box)) {
      keys.push_back(box_datum(indexed, copy));
    }
  }
  const std::string start =
      (uses_geography_index_ ? as_geography() : places_.column) + postgis_operator("&&");
  if (keys.size() == 1) return start + value_of(indexed, keys[0], parameters);
  const Oid type = type_oid(indexed.type);
  const Datum list = pg_call([&] {
    return PointerGetDatum(construct_array(keys.data(), static_cast<int>(keys.size()), type, -1,
                                           /*elmbyval=*/false, TYPALIGN_DOUBLE));
  });
  return start + "ANY (" + parameters.add(pg_call([&] { return get_array_type(type); }), list) +
         ")";
}

Lookup Conditions::in_area(const Area& area) const {
  const std::vector<Box> boxes = column_boxes_of(area, search_system_, stored_);
  const auto whole = [this, area, boxes](Parameters& parameters) {
    if (boxes.empty()) return has_place();
    if (!uses_geography_index_) return in_boxes(boxes, parameters);
    std::string geodetic = in_geodetic_box(area, boxes, parameters);
    if (stored_.type == SpatialType::kGeography) return geodetic;
    return in_boxes(boxes, parameters) + " AND " + geodetic;
  };
  return lookup_of(boxes, whole, boxes);
}

Lookup Conditions::in_areas(const std::vector<Box>& zones, double reach) const {
  if (zones.size() == 1) return in_area({zones[0], reach});
  std::vector<Box> column_boxes = column_boxes_of(zones, reach, search_system_, stored_);
  if (column_boxes.empty()) return in_area(kEverywhere);
  const auto whole = [this, zones, reach](Parameters& parameters) {
    std::string sql;
    for (const Box& zone : zones) {
      sql += (sql.empty() ? "(" : " OR ") + in_area({zone, reach}).whole(parameters);
    }
    return sql + ")";
  };
  return lookup_of(std::move(column_boxes), whole, {});
}

Lookup Conditions::in_space(const PolygonValue& space) const {
  Lookup around = in_area({bounds_of(search_system_.surface, space.polygons), 0});
  if (!is_native(stored_, search_system_)) return around;
  const auto whole = [this, &space](Parameters& parameters) {
    return places_.column + postgis_operator("&&") + value_of(stored_, space.datum, parameters);
  };
  return lookup_of(around.column_boxes, whole, around.column_boxes);
}

Lookup Conditions::in_stored_boxes(const std::vector<Box>& boxes) const {
  const auto whole = [this, boxes](Parameters& parameters) { return in_any_of(boxes, parameters); };
  return lookup_of({}, whole, boxes.size() == 1 ? boxes : std::vector<Box>());
}

// `parts` are boxes that can stand in for the whole condition.
Lookup Conditions::lookup_of(std::vector<Box> column_boxes, Condition whole,
                             const std::vector<Box>& parts) const {
  if (uses_geography_index_ || parts.empty()) return {std::move(column_boxes), whole, {whole}};
  std::vector<Box> copies;
  for (const Box& box : parts) {
    for (const Box& copy : copies_of(stored_.surface, box)) {
      copies.insert(copies.begin(), copy);
    }
  }
  std::vector<Condition> conditions;
  for (std::size_t i = 0; i < copies.size(); ++i) {
    conditions.emplace_back([this, copies, i](Parameters& parameters) {
      std::string sql = in_plain_box(copies[i], parameters);
      for (std::size_t before = 0; before < i; ++before) {
        sql += " AND NOT " + in_plain_box(copies[before], parameters);
      }
      return sql;
    });
  }
  return {std::move(column_boxes), std::move(whole), std::move(conditions)};
}

std::string Conditions::has_place() const {
  return "NOT " + call("st_isempty", places_.as_geometry());
}

std::vector<Box> Conditions::plain_boxes(const std::vector<Box>& column_boxes) const {
  if (column_boxes.empty() && stored_.surface.on_earth()) return {kWholeGlobe};
  std::vector<Box> boxes;
  for (const Box& column_box : column_boxes) {
    const std::vector<Box> parts = split_at_antimeridian(stored_.surface, column_box);
    boxes.insert(boxes.end(), parts.begin(), parts.end());
  }
  return boxes;
}

std::string Conditions::in_plain_box(const Box& box, Parameters& parameters) const {
  return places_.column + postgis_operator("&&") +
         value_of(stored_, box_datum(stored_, box), parameters);
}

bool Conditions::can_order() const {
  return !uses_geography_index_ || stored_.suits_geography_index();
}

bool Conditions::order_is_complete() const {
  if (!uses_geography_index_) return true;
  // A geography with an empty member has no distance, and comes last.
  return can_order() && (is_points() || (stored_.type == SpatialType::kGeography &&
                                         places_.shapes == SpatialTable::kOnePart));
}

std::string Conditions::distance_to(Point centre, Distance distance, Parameters& parameters) const {
  const System system = uses_geography_index_ ? stored_.as_geography() : stored_;
  const std::string point = value_of(system, point_datum(system, centre), parameters);
  if (uses_geography_index_) return as_geography() + postgis_operator("<->") + point;
  // <#> is the distance between boxes. For points it is exact, and spares the index a recheck of
  // each row.
  return places_.column +
         postgis_operator(distance == Distance::kLowerBound || is_points() ? "<#>" : "<->") + point;
}

std::vector<OutwardScan> Conditions::scans_over(const std::vector<Box>& column_boxes) const {
  const Surface surface = uses_geography_index_ ? stored_.surface : Surface::plane();
  std::vector<OutwardScan> scans;
  for (const Box& column_box : column_boxes) {
    for (const Box& box :
         uses_geography_index_ ? std::vector{column_box} : copies_of(stored_.surface, column_box)) {
      scans.push_back({{middle_of(surface, box), radius_of(surface, box)}, any_row});
    }
  }
  return scans;
}

std::vector<OutwardScan> Conditions::scans_over(const Lookup& area, const TouchingCircle& needed,
                                                Geodesics& geodesics) const {
  const std::vector<Box>& column_boxes = area.column_boxes;
  const Circle& circle = needed.circle;
  const Box grown_box =
      grown(search_system_.surface, {circle.centre, circle.centre}, circle.radius);
  if (column_boxes.size() != 1 || covering_boxes(search_system_, stored_, grown_box).size() != 1) {
    return {};
  }
  const Box& column_box = column_boxes[0];
  const bool is_in_degrees = stored_.surface.on_earth() && !uses_geography_index_;
  if (is_in_degrees && goes_round(column_box)) return {};
  const auto outline = [&](const std::vector<double>& bearings) {
    Points rim(bearings.size());
    for (std::size_t i = 0; i < rim.size(); ++i) {
      rim[i] = geodesics.destination(circle.centre, bearings[i], circle.radius);
    }
    std::optional<Points> images = all_converted(search_system_, stored_, rim);
    if (!images || !is_in_degrees) return images;
    for (Point& image : *images) {
      image.x = longitude_near(image.x, (column_box.low.x + column_box.high.x) / 2);
    }
    return images;
  };
  const std::optional<Circle> in_index = circle_around(
      uses_geography_index_ ? kSphereOfIndex : Surface::plane(), outline, needed.bearing);
  if (!in_index) return {};

  std::vector<OutwardScan> scans;
  if (uses_geography_index_) {
    scans.push_back({*in_index, area.whole});
  } else {
    for (const Box& copy : copies_of(stored_.surface, column_box)) {
      const auto in_copy = [this, copy](Parameters& parameters) {
        return in_plain_box(copy, parameters);
      };
      scans.push_back(
          {{in_index->centre + (copy.low - column_box.low), in_index->radius}, in_copy});
    }
  }
  // Under a row policy, a column box would not stop the scan of the index. It would only hide rows.
  if (places_.lineage.has_row_policy) {
    for (OutwardScan& scan : scans) scan.condition = any_row;
  }
  return scans;
}

}  // namespace nvdd::pg
