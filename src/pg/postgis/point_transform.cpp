#include "pg/postgis/point_transform.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"
#include "core/earth/shape.hpp"
#include "pg/base/internals.hpp"
#include "pg/base/memory.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {
namespace {

std::optional<Point> checked(const System& system, std::optional<Point> point) {
  if (!point || !std::isfinite(point->x + point->y)) return std::nullopt;
  if (system.surface.on_earth() && std::abs(point->y) > 90) return std::nullopt;
  if (system.type == SpatialType::kGeography && std::abs(point->x) > 180) {
    point->x = longitude_near(point->x, 0);
  }
  return point;
}

// Points along the outline of a box, `steps` to a side.
Points rim_of(const Box& box, std::size_t steps) {
  const Ring corners = corners_of(box);
  Points rim;
  for (std::size_t side = 0; side < 4; ++side) {
    const Point along = corners[next_index(side, 4)] - corners[side];
    for (std::size_t i = 0; i < steps; ++i) {
      rim.push_back(corners[side] + (static_cast<double>(i) / static_cast<double>(steps)) * along);
    }
  }
  return rim;
}

// The box is sampled along its outline, and the image is grown by what the samples may have missed.
// The thresholds below are cautious rather than tuned: failing one costs a scan, but never a row.
std::optional<Box> covering_box(const System& from, const System& to, const Box& box) {
  const Surface surface = to.surface.as_sphere();
  const double size = radius_of(from.surface, box);
  if (from.surface.on_earth() && size > 45 * from.surface.metres_per_degree()) return std::nullopt;
  // Within 20 km a projection is all but linear, so the corners and the middles of the sides will
  // do.
  const bool is_small = size < 2e4 && !(from.surface.on_earth() && box.high.x - box.low.x > 10);
  Points samples = rim_of(box, is_small ? 2 : 16);
  samples.push_back(0.5 * (box.low + box.high));
  std::optional<Points> there = all_converted(from, to, samples);
  const std::optional<Points> back = there ? all_converted(to, from, *there) : std::nullopt;
  if (!back) return std::nullopt;

  // How far a sample moves on a round trip, as a share of the box's size.
  double drift = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    drift = std::max(drift, distance_between(from.surface, samples[i], (*back)[i]) / size);
  }
  const Point middle = there->back();
  there->pop_back();
  // How far every second sample is from where its neighbours would put it.
  double bend = 0;
  for (std::size_t i = 1; i < there->size(); i += 2) {
    const Point expected =
        halfway(surface, (*there)[i - 1], (*there)[next_index(i, there->size())]);
    bend = std::max(bend, distance_between(surface, (*there)[i], expected));
  }
  const Box image = bounds_of(surface, *there);
  const double image_size = circle_about(surface, middle, *there).radius;
  // A tear or a fold shows as a drift or a bend that is a large share of the whole.
  const bool is_whole = drift < 0.25 && bend < 0.1 * image_size &&
                        overlap(surface, image, {middle, middle}) &&
                        !(to.surface.on_earth() && image_size > 60 * surface.metres_per_degree());
  if (!is_whole) return std::nullopt;
  // Twice each measured error, and half a percent for what lies between the samples.
  return grown(surface, image, 2 * bend + (2 * drift + 0.005) * image_size);
}

}  // namespace

std::vector<std::optional<Point>> converted(const System& from, const System& to,
                                            const Points& points) {
  std::vector<std::optional<Point>> images(points.size());
  if (from.srid == to.srid) {
    for (std::size_t i = 0; i < points.size(); ++i) images[i] = checked(to, points[i]);
    return images;
  }
  if (std::all_of(points.begin(), points.end(), [](Point point) { return std::isnan(point.x); })) {
    return images;
  }
  const System source{SpatialType::kGeometry, from.srid, from.surface};
  PostgisFunction transform("st_transform", {type_oid(source.type), INT4OID});
  ScratchMemory scratch;
  const auto is_valid = [&](Point point) { return checked(source, point).has_value(); };
  const auto convert_as_one_line = [&] {
    scratch.reset();
    const Datum line = from_ewkb(source.type, Encoder().paths({points}, source.srid));
    const Datum moved = transform({line, Int32GetDatum(to.srid)});
    const Path path = decode_shape(to_ewkb(source.type, moved)).shape.paths.at(0);
    for (std::size_t i = 0; i < points.size(); ++i) images[i] = checked(to, path.at(i));
  };
  // One call for all the points is several times faster, but one bad point fails it.
  const bool is_done = points.size() > 8 && std::all_of(points.begin(), points.end(), is_valid) &&
                       attempt(is_transform_domain_error, convert_as_one_line);
  for (std::size_t i = 0; i < points.size() && !is_done;
       ++i) {  // this loop steps over a point that failed
    attempt(is_transform_domain_error, [&] {
      for (; i < points.size(); ++i) {
        check_for_interrupts();
        scratch.reset();
        if (!checked(source, points[i])) continue;
        const Datum moved = transform({point_datum(source, points[i]), Int32GetDatum(to.srid)});
        images[i] = checked(to, summary_of(source.type, moved).point);
      }
    });
  }
  scratch.end();
  return images;
}

std::vector<std::optional<Point>> converted_faithfully(const System& from, const System& to,
                                                       const Points& points) {
  // A datum shift and its inverse may use different parameters, and then differ by up to a few
  // hundred metres. This is safely more than that, in metres or in feet.
  constexpr double kTolerance = 3000;
  std::vector<std::optional<Point>> images = converted(from, to, points);
  if (from.srid == to.srid) return images;
  Points there(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) there[i] = images[i].value_or(Point{NAN, NAN});
  const std::vector<std::optional<Point>> back = converted(to, from, there);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!back[i] || distance_between(from.surface, points[i], *back[i]) > kTolerance) {
      images[i].reset();
    }
  }
  return images;
}

std::optional<Points> all_converted(const System& from, const System& to, const Points& points) {
  Points images;
  for (const std::optional<Point>& image : converted(from, to, points)) {
    if (!image) return std::nullopt;
    images.push_back(*image);
  }
  return images;
}

std::vector<Box> covering_boxes(const System& from, const System& to, const Box& box) {
  if (from.srid == to.srid) return {box};
  std::vector<Box> boxes;
  for (const Box& part : split_at_antimeridian(from.surface, box)) {
    const std::optional<Box> image = covering_box(from, to, part);
    if (!image) return {};
    boxes.push_back(*image);
  }
  return boxes;
}

}  // namespace nvdd::pg
