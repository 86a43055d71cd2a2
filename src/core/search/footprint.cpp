#include "core/search/footprint.hpp"

#include <algorithm>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"

namespace nvdd {
namespace {

// For a default cell this is 35 cm. A fixed length would make the work grow with the zone.
double tolerance_for(const Surface& surface, const Box& zone, double reach) {
  return radius_of(surface, zone) / 2048 + reach / 1e6 + rounding_near(surface, zone);
}

// It may also be true for an arc that is up to `tolerance` farther.
bool is_arc_near(const Surface& surface, const Box& zone, const Arc& whole, double distance,
                 double tolerance) {
  for (std::vector<Arc> pending{whole}; !pending.empty();) {
    poll_interrupt();
    const Arc arc = pending.back();
    pending.pop_back();
    const Vector3 middle = middle_of(surface, arc);
    const Point point = point_of(surface, middle);
    const double half = separation(surface, arc.from, middle);
    if (!is_near(surface, zone, point, distance + half)) continue;
    if (!(half > tolerance) || is_near(surface, zone, point, distance)) return true;
    pending.insert(pending.end(), {{arc.from, middle}, {middle, arc.to}});
  }
  return false;
}

bool is_outline_near(const Surface& surface, const Box& zone, const NearOutline& outline,
                     double distance, double tolerance) {
  return std::any_of(outline.arcs.begin(), outline.arcs.end(), [&](const Arc& arc) {
    return is_arc_near(surface, zone, arc, distance + outline.error, tolerance);
  });
}

}  // namespace

double rounding_near(const Surface& surface, const Box& zone) {
  if (surface.on_earth()) return 1e-3;
  return 0x1p-44 * std::max({1e-30, -zone.low.x, -zone.low.y, zone.high.x, zone.high.y});
}

FootprintMaker::FootprintMaker(const Surface& surface, const Box& zone, PointMap to_stored)
    : test_(surface, zone),
      zone_(zone),
      tolerance_(tolerance_for(surface, zone, 0)),
      to_stored_(std::move(to_stored)),
      stored_middle_(to_stored_({middle_of(surface, zone)})[0]) {}

Footprint FootprintMaker::of(const StoredShape& stored) const {
  NearerTest test = test_;
  const Surface& surface = test.surface();
  const std::vector<Segment> pieces = near_pieces(test, stored, tolerance_);
  NearOutline outline{{}, stored.is_native ? 0 : tolerance_, false, nullptr};
  for (const Segment& piece : pieces) {
    outline.arcs.push_back({vector_of(surface, piece.from), vector_of(surface, piece.to)});
  }
  outline.meets_zone =
      is_outline_near(surface, zone_, outline, rounding_near(surface, zone_), tolerance_);

  const Polygons& polygons = stored.shape.polygons;
  if (!polygons.shells.empty() && stored_middle_) {
    std::shared_ptr<const Region> region;
    try {
      region = std::make_shared<Region>(
          stored.surface, polygons, outline.meets_zone ? Region::kManyPoints : Region::kFewPoints);
    } catch (const Error&) {
      return Footprint::anywhere();  // geography of about a hemisphere has no clear inside
    }
    if (outline.meets_zone) {
      outline.covers = [region, to_stored = to_stored_](Point point) {
        const std::optional<Point> image = to_stored({point})[0];
        return image && region->covers(*image);
      };
    } else if (region->covers(*stored_middle_)) {
      outline = {{}, 0, true, [](Point /*point*/) { return true; }};
    }
  }
  if (pieces.empty() && !outline.meets_zone) return Footprint::nowhere();
  const Point some_point = pieces.empty() ? middle_of(surface, zone_) : pieces[0].from;
  return {{some_point, 0}, std::make_shared<NearOutline>(std::move(outline))};
}

std::vector<bool> within_reach(const Surface& surface, const Box& zone,
                               const std::vector<Footprint>& places, double r) {
  const double limit = r * (1 + 1e-9) + rounding_near(surface, zone);
  const double tolerance = tolerance_for(surface, zone, r);
  std::vector<bool> is_within(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const auto& [circle, outline] = places[i];
    if (outline) {
      is_within[i] = outline->meets_zone ||
                     (r > 0 && is_outline_near(surface, zone, *outline, limit, tolerance));
    } else {
      is_within[i] =
          !places[i].is_nowhere() && is_near(surface, zone, circle.centre, limit + circle.radius);
    }
  }
  return is_within;
}

}  // namespace nvdd
