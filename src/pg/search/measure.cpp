#include "pg/search/measure.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/earth/ewkb.hpp"
#include "core/earth/region.hpp"
#include "core/search/distance_bounds.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/sources/conditions.hpp"

namespace nvdd::pg {
namespace {

PostgisFunction distance_function(SpatialType type) {
  const Oid oid = type_oid(type);
  if (type == SpatialType::kGeography) return {"st_distance", {oid, oid, BOOLOID}};
  return {"st_distance", {oid, oid}};
}

PostgisFunction within_function(SpatialType type) {
  const Oid oid = type_oid(type);
  if (type == SpatialType::kGeography) return {"st_dwithin", {oid, oid, FLOAT8OID, BOOLOID}};
  return {"st_dwithin", {oid, oid, FLOAT8OID}};
}

// A row's place: either a value that PostGIS can measure in the search system, or else a shape in
// the stored system.
struct Place {
  std::optional<Datum> value;
  Shape shape;
};

enum class Curves { kKeep, kToLines };

Place place_of(const Candidates& candidates, const System& search_system, std::size_t index,
               TupleTableSlot* row, Curves curves) {
  const std::optional<Datum> stored = field_of(row, candidates.place_index);
  if (!stored) return {};
  const bool is_native = candidates.stored.same_as(search_system);
  const Point location = candidates.locations[index];
  if (!std::isnan(location.x)) {
    return {is_native ? *stored : point_datum(search_system, location), {}};
  }
  DecodedShape decoded = candidates.decoded(*stored);
  if (decoded.shape.paths.empty() && decoded.shape.polygons.shells.empty()) return {};
  // PostGIS loses a collection that has an empty member, or fails on it.
  if (is_native && !decoded.has_empty_part && (curves == Curves::kKeep || !decoded.has_curve)) {
    return {stored, {}};
  }
  return {std::nullopt, std::move(decoded.shape)};
}

// Whether the polygons hold the point, judged in the system in which they are stored.
bool holds(const System& stored, const Polygons& polygons, std::optional<Point> point) {
  if (!point || polygons.shells.empty()) return false;
  if (stored.type == SpatialType::kGeometry) return Region(stored.surface, polygons).covers(*point);
  const std::optional<Datum> distance =
      distance_function(stored.type)
          .try_call({polygons_datum(stored, polygons), point_datum(stored, *point), kOnSpheroid});
  return distance && DatumGetFloat8(*distance) == 0;
}

std::vector<Path> outline_for(const System& search_system, const Candidates& candidates,
                              const Shape& shape) {
  const Surface& surface = candidates.stored.surface;
  return mapped_paths(surface, outline_within(surface, shape, candidates.column_boxes),
                      candidates.conversion(search_system));
}

}  // namespace

DistanceCalculator::DistanceCalculator(const PointValue& from, const Candidates& candidates)
    : from_(from),
      candidates_(candidates),
      from_datum_(point_datum(from.system, from.point)),
      from_as_stored_(converted_faithfully(from.system, candidates.stored, from.point)),
      distance_(distance_function(from.system.type)) {}

std::optional<double> DistanceCalculator::measure(Datum place) {
  last_ = place;
  const std::optional<Datum> result = distance_.try_call({place, from_datum_, kOnSpheroid});
  if (!result || std::isnan(DatumGetFloat8(*result))) return std::nullopt;
  return DatumGetFloat8(*result);
}

std::optional<double> DistanceCalculator::distance(std::size_t index, TupleTableSlot* row) {
  const Place place = place_of(candidates_, from_.system, index, row, Curves::kKeep);
  if (place.value) return measure(*place.value);
  if (holds(candidates_.stored, place.shape.polygons, from_as_stored_)) return measure(from_datum_);
  const std::optional<Point> nearest = nearest_point(
      from_.system.surface, outline_for(from_.system, candidates_, place.shape), from_.point);
  if (!nearest) return std::nullopt;
  return measure(point_datum(from_.system, *nearest));
}

bool DistanceCalculator::is_within(double distance, double r) {
  // The two functions differ by far less than this many metres, so only closer cases are asked
  // again.
  constexpr double kRounding = 1e-7;
  if (from_.system.type == SpatialType::kGeometry || distance == 0 ||
      std::abs(distance - r) > kRounding) {
    return distance <= r;
  }
  return DatumGetBool(within_function(from_.system.type)(
      {last_.value(), from_datum_, Float8GetDatum(r), kOnSpheroid}));
}

RouteDistances::RouteDistances(const RouteValue& route, const Candidates& candidates)
    : system_(route.system),
      candidates_(candidates),
      route_(system_.surface, route.paths),
      starts_(route.paths, candidates.stored.surface,
              [&](const Points& points) {
                return converted_faithfully(system_, candidates.stored, points);
              }),
      geodesics_(system_) {}

std::optional<Approach> RouteDistances::approach_of_shape(Datum place, double r) const {
  const System& stored = candidates_.stored;
  const Shape shape = candidates_.decoded(place).shape;
  return starts_.first_inside(
      shape.polygons, [&](Point start) { return holds(stored, shape.polygons, start); },
      is_native(stored, system_)
          ? route_.approach(shape, r)
          : route_.approach(Shape{outline_for(system_, candidates_, shape), {}}, r));
}

std::optional<double> RouteDistances::within(double r, std::size_t index, TupleTableSlot* row) {
  std::optional<Approach> approach;
  if (const Point location = candidates_.locations[index]; !std::isnan(location.x)) {
    approach = route_.approach(location, r);
  } else if (const std::optional<Datum> place = field_of(row, candidates_.place_index)) {
    approach = approach_of_shape(*place, r);
  }
  if (!approach) return std::nullopt;
  const double distance = geodesics_.distance(approach->on_route, approach->on_place);
  return distance <= r ? std::optional(distance) : std::nullopt;
}

double kth_distance(Candidates& candidates, const PointValue& from, std::size_t k) {
  DistanceCalculator calculator(from, candidates);
  const std::vector<bool> may_be_answer =
      possible_answers(from.system.surface, from.point, candidates.locations, INFINITY, k);
  std::vector<double> distances;
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (!may_be_answer[index]) return;
    if (const std::optional<double> distance = calculator.distance(index, row)) {
      distances.push_back(*distance);
    }
  });
  if (distances.size() < k) return INFINITY;
  const auto kth = distances.begin() + static_cast<std::ptrdiff_t>(k - 1);
  std::nth_element(distances.begin(), kth, distances.end());
  return *kth;
}

IntersectionTest::IntersectionTest(const PolygonValue& space, const Candidates& candidates)
    : space_(space),
      candidates_(candidates),
      copies_{space.datum},
      is_polar_(space.system.type == SpatialType::kGeography && is_polar(space)),
      test_(is_polar_ ? PostgisFunction("geography_distance_knn",
                                        {type_oid(space.system.type), type_oid(space.system.type)})
                      : within_function(space.system.type)) {
  if (space.was_in_degrees) rough_.emplace(space.polygons);
  if (space.system.surface.kind == Surface::kDegrees) {
    for (const double turn : {-360.0, 360.0}) {
      copies_.push_back(polygons_datum(space.system, shifted(space.polygons, {turn, 0})));
    }
  }
  for (const Ring& shell : space.polygons.shells) {
    std::optional<Point> corner;
    for (std::size_t i = 0; i < shell.size() && !corner; ++i) {
      corner = converted_faithfully(space.system, candidates.stored, shell[i]);
    }
    corners_as_stored_.push_back(corner);
  }
}

bool IntersectionTest::touches(Datum place) {
  return std::any_of(copies_.begin(), copies_.end(), [&](Datum space) {
    const std::optional<Datum> result =
        test_.try_call({place, space, Float8GetDatum(0), kOnSpheroid});
    return result && (is_polar_ ? DatumGetFloat8(*result) == 0 : DatumGetBool(*result));
  });
}

bool IntersectionTest::meets(std::size_t index, TupleTableSlot* row) {
  const System& system = space_.system;
  if (const Point point = candidates_.locations[index]; rough_ && !std::isnan(point.x)) {
    const RoughSpace::Side side = rough_->side_of({point, point});
    if (side != RoughSpace::kNearOutline) return side == RoughSpace::kInside;
  }
  // PostGIS can miss a curve that meets a polygon.
  const Place place = place_of(candidates_, system, index, row, Curves::kToLines);
  if (place.value) return touches(*place.value);
  const auto is_inside = [&](std::optional<Point> corner) {
    return holds(candidates_.stored, place.shape.polygons, corner);
  };
  if (std::any_of(corners_as_stored_.begin(), corners_as_stored_.end(), is_inside)) return true;
  const std::vector<Path> outline = outline_for(system, candidates_, place.shape);
  return !outline.empty() &&
         touches(from_ewkb(system.type, Encoder().paths(outline, system.value_srid())));
}

}  // namespace nvdd::pg
