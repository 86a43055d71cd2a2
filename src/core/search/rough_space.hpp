// A quick test of boxes against polygons whose edges are straight in degrees.
//
// To compare such polygons with geography, PostGIS needs them cut into thousands of short edges.
// This settles nearly every place before that, because those edges stray by under a metre.
#pragma once

#include <algorithm>

#include "core/earth/region.hpp"
#include "core/search/rim.hpp"

namespace nvdd {

class RoughSpace {
 public:
  enum Side { kOutside, kNearOutline, kInside };

  // The polygons must outlast this object.
  explicit RoughSpace(const Polygons& polygons)
      : polygons_(polygons), region_(kDegrees, polygons, Region::kManyPoints) {}

  Side side_of(const Box& box) const {
    const Box wider = grown(kDegrees, box, 2);
    const auto sides = sides_of_rim(wider);
    const auto touches = [&](const Segment& side) { return region_.may_touch_outline(side); };
    const auto starts_in_box = [&](const Ring& ring) {
      return overlap(kDegrees, wider, {ring[0], ring[0]});
    };
    const bool is_near =
        goes_round(wider) || std::any_of(sides.begin(), sides.end(), touches) ||
        std::any_of(polygons_.shells.begin(), polygons_.shells.end(), starts_in_box) ||
        std::any_of(polygons_.holes.begin(), polygons_.holes.end(),
                    [&](const Hole& hole) { return starts_in_box(hole.ring); });
    if (is_near) return kNearOutline;
    return region_.covers(box.low) ? kInside : kOutside;
  }

 private:
  static constexpr Surface kDegrees = Surface::wgs84(Surface::kDegrees);

  const Polygons& polygons_;
  Region region_;
};

}  // namespace nvdd
