#include "pg/search/window.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/ewkb.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
}

namespace nvdd::pg {
namespace {

constexpr std::size_t kSamples = 48;

// PostGIS reports a point outside a projection's domain as an internal error. A subtransaction
// makes it safe to go on after that.
std::optional<Ring> transformed(const System& to, const System& from, Ring points) {
  constexpr SpatialType kType = SpatialType::kGeometry;
  PostgisFunction transform("st_transform", {type_oid(kType), INT4OID});
  MemoryContext context = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  pg_call([] { BeginInternalSubTransaction(nullptr); });
  MemoryContextSwitchTo(context);
  const auto leave = [&](void (*end_subtransaction)()) {
    pg_call(end_subtransaction);
    MemoryContextSwitchTo(context);
    CurrentResourceOwner = owner;
  };
  bool finite = true;
  try {
    Encoder encoder;
    for (Point& point : points) {
      const Datum moved =
          transform({from_ewkb(kType, encoder.point(point, from.srid)), Int32GetDatum(to.srid)});
      point = decode_point(to_ewkb(kType, moved)).point.value_or(Point{NAN, NAN});
      finite = finite && std::isfinite(point.x + point.y);
    }
  } catch (const PostgresError& error) {
    leave(RollbackAndReleaseCurrentSubTransaction);
    if (error.data->sqlerrcode != ERRCODE_INTERNAL_ERROR) throw;
    return std::nullopt;
  } catch (...) {
    leave(RollbackAndReleaseCurrentSubTransaction);
    throw;
  }
  leave(ReleaseCurrentSubTransaction);
  if (!finite) return std::nullopt;
  return points;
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
  const std::optional<Ring> moved = transformed(to, from, {point});
  if (!moved) return std::nullopt;
  return moved->front();
}

}  // namespace nvdd::pg
