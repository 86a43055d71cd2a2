#include "core/publish/redact.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"
#include "core/base/invariant.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "core/geometry/box_tree.hpp"
#include "core/geometry/segment.hpp"

namespace nvdd {
namespace {

// A great circle over at most this many degrees of longitude strays from the box of its ends by at
// most a sixteenth of its span squared, in radians. That is 0.0011 degrees.
constexpr double kShortStep = 1;
constexpr double kStray = 0.002;

// Each step's increase of M is rounded to a millionth. Otherwise the last bits of the increase
// would show how large M was, and so how far the track had already gone inside the zone. A
// millionth keeps PostgreSQL's timestamps whole, as seconds since 1970, until the year 2106.
constexpr double kPartsOfM = 1e6;

// Tells whether a step touches the zone. Most steps are far from most parts of the zone, and are
// told by their box. So a part is prepared for exact tests only once a step comes near it.
class StepTest {
 public:
  StepTest(const Surface& surface, const Polygons& zone)
      : surface_(surface), parts_(parts_of(zone)), regions_(parts_.size()) {
    std::vector<Box> boxes;
    for (const Ring& shell : zone.shells) {
      const Box box = box_of(shell);
      boxes.push_back(box);
      if (!surface_.on_earth()) continue;
      for (const Point turn : {Point{360, 0}, Point{-360, 0}}) {
        boxes.push_back({box.low + turn, box.high + turn});
      }
    }
    boxes_ = BoxTree(boxes);
  }

  // The next step need not start where the last one ended.
  void start_run() { side_ = kUnknown; }

  bool touches_zone(Segment step) {
    if (surface_.on_earth()) {
      // A step goes the short way round, also in geometry, whose longitudes jump at +-180.
      step.from.x = longitude_near(step.from.x, 0);
      step.to.x = longitude_near(step.to.x, step.from.x);
    }
    find_parts_near(step);
    const auto touches = [&](std::size_t part) { return region_of(part).may_touch_outline(step); };
    const auto covers = [&](std::size_t part) {
      return region_of(part).covers(step.from) || region_of(part).covers(step.to);
    };
    if (near_parts_.empty()) {
      side_ = kOutside;
    } else if (std::any_of(near_parts_.begin(), near_parts_.end(), touches)) {
      side_ = kUnknown;
    } else if (side_ == kUnknown) {
      side_ = std::any_of(near_parts_.begin(), near_parts_.end(), covers) ? kInside : kOutside;
    }
    return side_ != kOutside;
  }

 private:
  Box box_of(const Ring& ring) const {
    return surface_.kind == Surface::kSphere ? bounds_of(surface_, ring) : bounding_box(ring);
  }

  void find_parts_near(const Segment& step) {
    // A long step may bend far from the box of its ends, and even pass over a pole.
    const bool is_long = surface_.on_earth() && std::abs(step.to.x - step.from.x) > kShortStep;
    const Box box = is_long ? kWholeGlobe : step.box(surface_.on_earth() ? kStray : 0);
    const std::size_t boxes_of_a_part = surface_.on_earth() ? 3 : 1;
    near_parts_.clear();
    boxes_.for_each_meeting(
        box, [&](std::size_t index) { near_parts_.push_back(index / boxes_of_a_part); });
  }

  const Region& region_of(std::size_t part) {
    std::optional<Region>& region = regions_[part];
    if (!region) region.emplace(surface_, parts_[part], Region::kManyPoints);
    return *region;
  }

  Surface surface_;
  std::vector<Polygons> parts_;
  std::vector<std::optional<Region>> regions_;
  BoxTree boxes_;
  std::vector<std::size_t> near_parts_;  // of the current step
  // Of the last step. A step that is clear of the outline stays on the side where it starts.
  enum { kUnknown, kInside, kOutside } side_ = kUnknown;
};

// A fix is kept only as an end of a step that is kept, so a lone fix is dropped.
void keep_steps_outside(StepTest test, Track& track) {
  std::vector<Fix>& fixes = track.fixes;
  std::size_t kept = 0;  // never ahead of the fix that is being read
  std::size_t first = 0;
  for (const std::size_t size : std::exchange(track.run_sizes, {})) {
    test.start_run();
    bool is_in_run = false;
    for (std::size_t i = first + 1; i < first + size; ++i) {
      poll_interrupt();
      if (test.touches_zone({fixes[i - 1].point, fixes[i].point})) {
        is_in_run = false;
        continue;
      }
      if (!is_in_run) {
        is_in_run = true;
        track.run_sizes.push_back(1);
        fixes[kept++] = fixes[i - 1];
      }
      ++track.run_sizes.back();
      fixes[kept++] = fixes[i];
    }
    first += size;
  }
  fixes.resize(kept);
}

void close_gaps_in_m(Track& track) {
  double parts = 0;
  auto fix = track.fixes.begin();
  for (const std::size_t size : track.run_sizes) {
    double previous = fix->m;
    for (std::size_t i = 0; i < size; ++i, ++fix) {
      parts += std::rint((fix->m - previous) * kPartsOfM);
      previous = std::exchange(fix->m, parts / kPartsOfM);
    }
  }
  if (!std::isfinite(parts)) {
    throw Error(kOutOfRange, "the track's M values must be finite",
                "Give every fix a time or a distance, or leave M out.");
  }
}

// Checks each fix anew, without the boxes and trees that make StepTest quick.
bool has_fix_in(const Region& zone, const Track& track) {
  return std::any_of(track.fixes.begin(), track.fixes.end(),
                     [&](const Fix& fix) { return zone.covers(fix.point); });
}

}  // namespace

Track redact(const Surface& surface, Track track, const Polygons& zone) {
  if (zone.shells.empty()) {
    throw Error(kInvalidParameter, "the zone is empty, so it would hide nothing",
                "Pass the cell of the home.");
  }
  for (const Fix& fix : track.fixes) surface.check_vertex(fix.point);
  keep_steps_outside(StepTest(surface, zone), track);
  if (track.has_m) close_gaps_in_m(track);
  NVDD_INVARIANT(!has_fix_in(Region(surface, zone), track),
                 "no fix of a redacted track is in the zone");
  return track;
}

}  // namespace nvdd
