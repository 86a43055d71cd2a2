#include "core/publish/track_ends.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/defaults.hpp"
#include "core/base/interrupt.hpp"
#include "core/cells/public.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"
#include "core/models/model.hpp"
#include "core/publish/redact.hpp"

namespace nvdd {
namespace {

// A jump is longer than the slack, and this many times as long as the track's usual step.
constexpr double kStepsInAJump = 10;
// Stale fixes may themselves wander out of their zone. So within the first kilometre of a track, a
// jump of 5 km counts wherever it starts.
constexpr double kSlacksOfWandering = 4;
constexpr double kSlacksInAFarJump = 20;

// The median, among a thousand or so steps that are evenly spread. Standing still is no step.
double usual_step(const Surface& surface, const std::vector<Fix>& fixes) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < fixes.size(); i += 1 + fixes.size() / 1000) {
    const double step = distance_between(surface, fixes[i - 1].point, fixes[i].point);
    if (step > 0) steps.push_back(step);
  }
  if (steps.empty()) return 0;
  const auto median = steps.begin() + static_cast<std::ptrdiff_t>((steps.size() - 1) / 2);
  std::nth_element(steps.begin(), median, steps.end());
  return *median;
}

// Adds the zones of the end at which the iterators start.
template <typename Iterator>
void hide_end(const Surface& surface, Iterator first, Iterator last, double usual,
              const EndZoneAt& zone_at, Polygons& zone) {
  EndZone hidden{};
  Box box{};
  const auto hide = [&](Point end) {
    if (surface.on_earth() && std::abs(end.x) > 180) end.x = longitude_near(end.x, 0);
    const EndZone next = zone_at(end);
    if (is_same(next.cell, hidden.cell)) return;
    hidden = next;
    box = grown(surface, hidden.cell, hidden.slack);
    append(zone, box_zone(surface, hidden.cell, hidden.slack));
  };
  hide(first->point);
  bool has_left = false;
  double travelled = 0;
  for (Iterator to = first + 1;
       to != last && (!has_left || travelled <= kSlacksOfWandering * hidden.slack); ++to) {
    poll_interrupt();
    const Point from = (to - 1)->point;
    const double step = distance_between(surface, from, to->point);
    const double least = has_left ? kSlacksInAFarJump * hidden.slack : hidden.slack;
    const bool had_no_fix = surface.on_earth() && from == Point{0, 0} && step > least;
    if (had_no_fix || (step > least && step > kStepsInAJump * usual)) {
      hide(to->point);
      has_left = false;
      travelled = 0;
    } else {
      travelled += step;
      has_left = has_left || !overlap(surface, box, {to->point, to->point});
    }
  }
}

}  // namespace

Track redact_ends(const Surface& surface, Track track, const EndZoneAt& zone_at) {
  const std::vector<Fix>& fixes = track.fixes;
  if (fixes.empty()) return {{}, {}, track.has_z, track.has_m};
  for (const Fix& fix : fixes) surface.check_vertex(fix.point);
  const double usual = usual_step(surface, fixes);
  Polygons zone;
  hide_end(surface, fixes.begin(), fixes.end(), usual, zone_at, zone);
  hide_end(surface, fixes.rbegin(), fixes.rend(), usual, zone_at, zone);
  return redact(surface, std::move(track), zone);
}

Track redact_ends(const Surface& surface, Track track) {
  return redact_ends(surface, std::move(track), [&](Point end) {
    return EndZone{public_cell(surface, end, kDefaultIota), kSlackAtEnds};
  });
}

}  // namespace nvdd
