#include "pg/search/window.hpp"

#include <algorithm>

#include "core/ewkb.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
}

namespace nvdd::pg {
namespace {

constexpr std::size_t kSamples = 48;

// PostGIS reports a point outside a projection's domain as an internal error. A subtransaction
// makes it safe to go on after that.
std::optional<Datum> try_transform(Datum geometry, std::int32_t srid) {
  PostgisFunction transform("st_transform", {type_oid(SpatialType::kGeometry), INT4OID});
  MemoryContext context = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  pg_call([] { BeginInternalSubTransaction(nullptr); });
  MemoryContextSwitchTo(context);
  std::optional<Datum> result;
  ErrorData* failure = nullptr;
  try {
    result = transform.try_call({geometry, Int32GetDatum(srid)});
  } catch (const PostgresError& error) {
    failure = error.data;
  }
  pg_call(failure == nullptr ? ReleaseCurrentSubTransaction
                             : RollbackAndReleaseCurrentSubTransaction);
  MemoryContextSwitchTo(context);
  CurrentResourceOwner = owner;
  if (failure != nullptr && failure->sqlerrcode != ERRCODE_INTERNAL_ERROR)
    throw PostgresError{failure};
  return result;
}

// The points travel as the vertices of a ring.
std::optional<Ring> transformed(const System& to, const System& from, const Ring& points) {
  const std::optional<Datum> result = try_transform(
      from_ewkb(SpatialType::kGeometry, encode_polygons({points}, from.srid)), to.srid);
  if (!result) return std::nullopt;
  const Ring moved =
      decode_polygons(to_ewkb(SpatialType::kGeometry, *result)).polygons.shells.at(0);
  const bool finite = std::all_of(moved.begin(), moved.end(),
                                  [](Point point) { return std::isfinite(point.x + point.y); });
  if (!finite || moved.size() != points.size()) return std::nullopt;
  return moved;
}

double distance(const Surface& surface, Point a, Point b) {
  return circle_about(surface, a, {b}).radius;
}

}  // namespace

std::optional<Circle> covering_circle_in(const System& to, const System& from,
                                         const Circle& circle) {
  if (to.srid == from.srid) return circle;
  std::optional<Ring> samples = covering_polygon(from.surface, circle, kSamples);
  if (!samples) return std::nullopt;
  samples->push_back(circle.centre);
  const std::optional<Ring> there = transformed(to, from, *samples);
  const std::optional<Ring> back = there ? transformed(from, to, *there) : std::nullopt;
  if (!back) return std::nullopt;

  double longest_step = 0;
  for (std::size_t i = 0; i < kSamples; ++i) {
    if (distance(from.surface, (*samples)[i], (*back)[i]) > circle.radius / 50) return std::nullopt;
    longest_step = std::max(longest_step,
                            distance(to.surface, (*there)[i], (*there)[next_index(i, kSamples)]));
  }
  const Circle covering = circle_about(to.surface, there->back(), *there);
  // On a circle a step is 0.13 of the radius. One far longer is a tear in the map.
  if (longest_step > covering.radius / 2) return std::nullopt;
  return Circle{covering.centre, covering.radius + longest_step};
}

std::optional<Point> point_in(const System& to, const System& from, Point point) {
  if (to.srid == from.srid) return point;
  const std::optional<Ring> moved = transformed(to, from, {point, point, point});
  if (!moved) return std::nullopt;
  return moved->front();
}

}  // namespace nvdd::pg
