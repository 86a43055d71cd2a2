// The core, for longitude/latitude geometry on WGS 84.
//
// The caller writes a call's one shape (as WKB), name or list of points to `input`. Each function
// returns a number, and leaves any shape in `output`. After an error it returns NaN, and
// `output` holds the SQLSTATE, the message and the hint, a line each.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <exception>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "core/cells/choice.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/region.hpp"
#include "core/earth/shape.hpp"
#include "core/models/conceal.hpp"
#include "core/publish/mask.hpp"
#include "core/publish/redact.hpp"
#include "core/search/distance_bounds.hpp"
#include "clients/js/bindings/host.hpp"

namespace nvdd {
namespace {

const Surface kEarth = Surface::wgs84(Surface::kDegrees);

std::string input;
std::string output;
std::optional<CellChoice> choice;
Box zone_box{};
Box zone_box_with_reach{};
Ring current_convex;
Polygons current_zone;
std::optional<Polygons> current_land;

Polygons input_polygons() {
  Polygons polygons = decode_polygons(input).polygons;
  check_coordinates(kEarth, polygons);
  return polygons;
}

template <typename Item>
std::vector<Item> input_list() {
  std::vector<Item> items(input.size() / sizeof(Item));
  if (!items.empty()) std::memcpy(items.data(), input.data(), input.size());
  return items;
}

double answer(const Polygons& polygons) {
  output = Encoder().polygons(polygons, 0);
  return 0;
}

double answer_convex(Ring ring) { return answer({shells_of(kEarth, std::move(ring))}); }

double answer_point(Point point) {
  output.assign(reinterpret_cast<const char*>(&point), sizeof(point));
  return 1;
}

// As nvdd_near finds it for longitude/latitude geometry. 0 if no part is within the zone's reach.
double answer_nearest(Point target) {
  const Shape shape = decode_shape(input).shape;
  if (Region(kEarth, shape.polygons).covers(target)) return answer_point(target);
  const std::optional<Point> nearest = nearest_point(
      kEarth.as_sphere(), outline_within(kEarth, shape, {zone_box_with_reach}), target);
  return nearest ? answer_point(*nearest) : 0;
}

template <typename Work>
double guarded(Work work) {
  try {
    return work();
  } catch (const Error& error) {
    output = std::string(error.state().code) + "\n" + error.what() + "\n" + error.hint();
  } catch (const std::exception& error) {
    output = std::string(kInternal.code) + "\n" + error.what() + "\n";
  }
  return NAN;
}

}  // namespace

NVDD_EXPORT("input") char* input_of_size(std::size_t size) {
  input.resize(size);
  return input.data();
}
NVDD_EXPORT("output") const char* output_start() { return output.data(); }
NVDD_EXPORT("outputSize") std::size_t output_size() { return output.size(); }

NVDD_EXPORT("cell") double web_cell(double x, double y, double iota, double slack) {
  return guarded([&] {
    return answer(box_zone(kEarth, public_cell(kEarth, {x, y}, iota), slack));
  });
}

NVDD_EXPORT("covers") double web_covers(double x, double y) {
  return guarded([&] {
    kEarth.check_position({x, y});
    return Region(kEarth, input_polygons()).covers({x, y}) ? 1 : 0;
  });
}

NVDD_EXPORT("cover") double web_cover(double r) {
  return guarded([&] { return answer(cover(kEarth, input_polygons(), r)); });
}

NVDD_EXPORT("withSlack") double web_with_slack(double slack) {
  return guarded(
      [&] { return answer(box_zone(kEarth, bounds_of(kEarth, input_polygons()), slack)); });
}

NVDD_EXPORT("beginChoice") double web_begin_choice(double x, double y, double slack) {
  return guarded([&] {
    kEarth.check_position({x, y});
    kEarth.check_size("slack", slack);
    choice.emplace(kEarth, Point{x, y});
    return 0;
  });
}

NVDD_EXPORT("offer") double web_offer() {
  return guarded([] { return choice.value().offer(input_polygons()) ? 1 : 0; });
}

NVDD_EXPORT("conceal")
double web_conceal(double x, double y, int n, double r, bool has_iota, double iota) {
  return guarded([&] {
    static Random random;
    const Request request{n, r, parse_model(input), has_iota ? std::optional(iota) : std::nullopt};
    require_concealing(request.model);
    return answer_convex(conceal(kEarth, {x, y}, request, random));
  });
}

NVDD_EXPORT("anonymityZone") double web_anonymity_zone(double r) {
  return guarded([&] {
    const Polygons space = input_polygons();
    kEarth.check_length("r", r);
    if (space.shells.empty()) return answer({});
    return answer_convex(anonymity_zone(kEarth, single_ring(kEarth, space), r));
  });
}

// Keeps a convex polygon for `overlapWithConvex`.
NVDD_EXPORT("setConvex") double web_set_convex() {
  return guarded([] {
    const Polygons zone = input_polygons();
    current_convex =
        zone.shells.empty() ? Ring() : convex_corners(kEarth, single_ring(kEarth, zone));
    return 0;
  });
}

NVDD_EXPORT("overlapWithConvex") double web_overlap_with_convex() {
  return guarded([] {
    const Polygons zone = input_polygons();
    if (zone.shells.empty() || current_convex.empty()) return answer({});
    const Ring other = convex_corners(kEarth, single_ring(kEarth, zone));
    const Ring near = unwrapped_near(current_convex, vertex_mean(other).x);
    return answer_convex(clipped(near, edge_bounds(other)));
  });
}

// Keeps a zone for the calls below, which look no farther than `reach` from it. Returns its radius.
NVDD_EXPORT("setZone") double web_set_zone(double reach) {
  return guarded([&] {
    current_zone = input_polygons();
    current_land.reset();
    if (current_zone.shells.empty()) return 0.0;
    zone_box = bounds_of(kEarth, current_zone);
    zone_box_with_reach = grown(kEarth, zone_box, with_margin(kEarth, zone_box, reach));
    return radius_of(kEarth, zone_box);
  });
}

NVDD_EXPORT("nearest") double web_nearest(double x, double y) {
  return guarded([&] { return answer_nearest({x, y}); });
}

NVDD_EXPORT("nearestToZone") double web_nearest_to_zone() {
  return guarded([] { return answer_nearest(middle_of(kEarth, zone_box)); });
}

NVDD_EXPORT("setLand") double web_set_land() {
  return guarded([] {
    current_land = decode_shape(input).shape.polygons;
    return 0;
  });
}

// 0 for an empty zone.
NVDD_EXPORT("mask") double web_mask() {
  return guarded([] {
    if (current_zone.shells.empty()) return 0.0;
    return answer_point(current_land
                            ? mask_within(kEarth, current_zone, input, kEarth, *current_land)
                            : mask(kEarth, current_zone, input));
  });
}

NVDD_EXPORT("redact") double web_redact() {
  return guarded([] {
    output = Encoder().track(redact(kEarth, decode_track(input).track, current_zone), 0);
    return 0;
  });
}

NVDD_EXPORT("redactEnds") double web_redact_ends() {
  return guarded([] {
    output = Encoder().track(redact_ends(kEarth, decode_track(input).track), 0);
    return 0;
  });
}

NVDD_EXPORT("reachShown") double web_reach_shown(std::size_t k) {
  return guarded([&] { return reach_proven_on_rim(kEarth, zone_box, input_list<Point>(), k); });
}

// The input has the boxes of the kept places, and then those of the dropped ones.
NVDD_EXPORT("rivals") double web_rivals(std::size_t kept, double k, double r) {
  return guarded([&] {
    std::vector<Circle> places;
    for (const Box& box : input_list<Box>()) {
      const Box on_map = normalized(kEarth, box);
      places.push_back({middle_of(kEarth, on_map), radius_of(kEarth, on_map)});
    }
    const auto first_dropped = places.begin() + static_cast<std::ptrdiff_t>(kept);
    const auto count = static_cast<std::size_t>(std::min(k, static_cast<double>(kept + 1)));
    return static_cast<double>(most_rivals(kEarth, zone_box, {places.begin(), first_dropped},
                                           {first_dropped, places.end()}, count, r));
  });
}

// A convex polygon that was cut at the antimeridian is joined again.
NVDD_EXPORT("inOnePiece") double web_in_one_piece() {
  return guarded([] { return answer({{single_ring(kEarth, input_polygons())}}); });
}

}  // namespace nvdd
