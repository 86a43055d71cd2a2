#include "pg/search/probe.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/earth/box.hpp"
#include "core/search/narrowing.hpp"
#include "core/search/rim_walk.hpp"
#include "core/search/rough_space.hpp"
#include "pg/base/memory.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/search/trim.hpp"

namespace nvdd::pg {
namespace {

void keep_marked(std::vector<Footprint>& places, const std::vector<bool>& is_kept) {
  std::vector<Footprint> kept;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (is_kept[i]) kept.push_back(std::move(places[i]));
  }
  places = std::move(kept);
}

// The margin that a box needs, so that no place which is all but needed is ruled out with it.
double tie_margin_of(const SearchRequest& request, const Box& box, Places places) {
  const Surface& surface = request.system.surface;
  const Box& zone = request.zone;
  const double apart = distance_between(surface, middle_of(surface, zone), middle_of(surface, box));
  return near_tie_margin(surface, zone, static_cast<std::size_t>(request.cutoff.k.value()),
                         apart + radius_of(surface, zone) + radius_of(surface, box), places);
}

std::vector<bool> may_hold_answer(const SearchRequest& request, std::vector<Footprint>& known,
                                  const std::vector<Box>& boxes) {
  const bool has_shape = std::any_of(
      known.begin(), known.end(), [](const Footprint& place) { return place.outline != nullptr; });
  std::vector<Footprint> all = known;
  const Surface& surface = request.system.surface;
  double least_radius = INFINITY;
  for (const Box& box : boxes) {
    least_radius = std::min(least_radius, radius_of(surface, box));
    const Footprint tight = footprint_of(surface, box, 10 * rounding_near(surface, request.zone));
    // A margin for ties is of no use beyond r.
    const bool ranks =
        request.cutoff.k && is_near(surface, request.zone, tight.circle.centre,
                                    tight.circle.radius + request.cutoff.r.value_or(INFINITY));
    const Places places = has_shape ? Places::kAnyShapes : Places::kPoints;
    all.push_back(ranks ? footprint_of(surface, box, tie_margin_of(request, box, places)) : tight);
  }
  const std::vector<bool> is_needed = needed_among(std::move(all), request, /*grain=*/least_radius);
  keep_marked(known, is_needed);
  require_at_most(request.limit.rows, surely_needed_among(known, request));
  return {is_needed.end() - static_cast<std::ptrdiff_t>(boxes.size()), is_needed.end()};
}

// Only the endpoint limits a search in a concealing space. Its spaces are straight in degrees.
std::vector<bool> may_meet_space(const SearchRequest& request, std::vector<Footprint>& known,
                                 const std::vector<Box>& boxes) {
  const RoughSpace space(request.space->polygons);
  std::vector<bool> is_inside(known.size());
  for (std::size_t i = 0; i < known.size(); ++i) {
    const Point point = known[i].circle.centre;
    is_inside[i] = space.side_of({point, point}) == RoughSpace::kInside;
  }
  require_at_most(request.limit.rows, is_inside);
  keep_marked(known, is_inside);
  std::vector<bool> may_meet(boxes.size());
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    may_meet[i] = space.side_of(boxes[i]) != RoughSpace::kOutside;
  }
  return may_meet;
}

}  // namespace

std::vector<Box> needed_boxes(const PlaceReader& reader, const SearchRequest& request,
                              const Area& area) {
  const System& system = request.system;
  const System& stored = reader.stored();
  const std::size_t rows = rows_to_probe(request.cutoff.k.value_or(request.limit.rows / 8));
  ScratchMemory scratch;
  const auto probe = [&](const Box& box) {
    scratch.reset();
    Candidates first = reader.within(reader.conditions().in_stored_boxes({box}), {rows});
    Probe shown{footprints_of(first, request), first.is_partial};
    first.rows.release();
    return shown;
  };
  const auto image_of = [&](const Box& box) -> std::optional<Box> {
    const std::vector<Box> images = covering_boxes(stored, system, box);
    return images.size() == 1 ? std::optional(images[0]) : std::nullopt;
  };
  const auto may_hold_needed = [&](std::vector<Footprint>& known, const std::vector<Box>& boxes) {
    return request.space != nullptr ? may_meet_space(request, known, boxes)
                                    : may_hold_answer(request, known, boxes);
  };
  // An index rounds its boxes to floats, which on the Earth are up to 2 m apart.
  const double least_radius =
      system.surface.on_earth() ? 2 : 0x1p20 * rounding_near(system.surface, request.zone);
  std::vector<Box> boxes =
      narrowed({stored.surface, system.surface, least_radius, probe, image_of, may_hold_needed},
               column_boxes_of(area, system, stored));
  scratch.end();
  return boxes;
}

}  // namespace nvdd::pg
