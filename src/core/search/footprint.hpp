// Where a place is, as far as the users of one zone are concerned.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "core/earth/circle.hpp"
#include "core/search/near_outline.hpp"

namespace nvdd {

// A line or a polygon.
struct NearOutline {
  std::vector<Arc> arcs;  // those that can be the nearest for some user
  double error;           // how far they may be from the edges that a search measures
  bool meets_zone;
  // For a polygon that meets the zone, whether it surely covers a point of the zone.
  std::function<bool(Point)> covers;
};

// A footprint is one of these:
// - a point, which has the radius 0;
// - a line or a polygon, which has an outline;
// - a circle that may hold any number of places. It is picked if one of those could be needed, and
//   never rules another place out;
// - a row with no place, whose centre is NaN.
struct Footprint {
  Circle circle;
  std::shared_ptr<const NearOutline> outline = nullptr;

  static Footprint nowhere() { return {{{NAN, NAN}, 0}}; }
  static Footprint anywhere() { return {{{0, 0}, INFINITY}}; }

  bool is_nowhere() const { return std::isnan(circle.centre.x); }
  bool is_known_place() const { return circle.radius == 0 && !is_nowhere(); }
};

// Makes the footprints of lines and polygons.
class FootprintMaker {
 public:
  // `to_stored` converts a point of the zone to the system of the shapes.
  FootprintMaker(const Surface& surface, const Box& zone, PointMap to_stored);

  Footprint of(const StoredShape& stored) const;

 private:
  NearerTest test_;
  Box zone_;
  double tolerance_;
  PointMap to_stored_;
  std::optional<Point> stored_middle_;
};

// More than rounding can change a distance by, here or on a device.
double rounding_near(const Surface& surface, const Box& zone);

// True for each place that is within r of the zone. On the Earth, r counts up to 1% more.
std::vector<bool> within_reach(const Surface& surface, const Box& zone,
                               const std::vector<Footprint>& places, double r);

}  // namespace nvdd
