#include "core/search/rim_walk.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/search/far_shapes.hpp"
#include "core/search/rim.hpp"
#include "core/search/shape_walk.hpp"

// The walk takes a piece of the rim, and finds the k places that are nearest to the piece's middle.
// It then looks at each half of the piece. Another place is ruled out for a half if, at both ends
// of the half, that place is farther than all k. The place is then farther at every point between,
// because the points which are nearer to one place than to another form a half-plane. A half with a
// place still in doubt is halved in turn. That holds only for points; shape_walk.hpp is for others.

namespace nvdd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The last pieces of a default cell are 1 m long. A larger zone gets more halvings.
constexpr int kHalvings = 10;
constexpr int kMostHalvings = 24;
// Places at the far side of the Earth take long to tell apart, so the walk stops early there.
constexpr int kHalvingsNearAntipode = 5;
// No public cell is as large, even with slack. Geodesics would take minutes round such a zone.
constexpr double kLargestForGeodesics = 1e6;
// With a larger k, geodesics would take seconds round any large zone.
constexpr std::size_t kMostForGeodesics = 100;

bool is_near_antipode(const Surface& surface, double distance) {
  return surface.on_earth() && distance > 2.99 * surface.least_radius;
}

bool has_only_chords(const Surface& surface, const Box& zone, std::size_t k) {
  const double largest = k > kMostForGeodesics ? kLargeZone : kLargestForGeodesics;
  return surface.on_earth() && radius_of(surface, zone) > largest;
}

// Twice as far as a piece of the rim can be from the straight line between its ends.
double bend_of(const Surface& surface, const Segment& piece) {
  const Point radians = kRadiansPerDegree * (piece.to - piece.from);
  return 2 * 1.1 * surface.greatest_radius * dot(radians, radians) / 8;
}

// Measures straight through the globe. The half-plane is then a half-space, and exact.
class ChordRuler {
 public:
  ChordRuler(const Surface& surface, const std::vector<Footprint>& places)
      : surface_(surface), chords_(surface) {
    places_.reserve(places.size());
    for (const Footprint& place : places) {
      places_.push_back(place.is_nowhere() ? Vector3{} : chords_.in_space(place.circle.centre));
    }
  }

  void stand_at(Point point) { from_ = chords_.in_space(point); }
  double distance_to(std::size_t place) const { return norm(places_[place] - from_); }
  double uncertainty(double distance) const { return chords_.uncertainty(distance); }
  double allowance_for(const Segment& piece, double /*distance*/) const {
    return bend_of(surface_, piece);
  }

 private:
  Surface surface_;
  Chords chords_;
  std::vector<Vector3> places_;
  Vector3 from_{};
};

// Measures along the spheroid, which takes a hundred times as long as a chord.
class GeodesicRuler {
 public:
  GeodesicRuler(const Surface& surface, const std::vector<Footprint>& places, Geodesics& geodesics)
      : surface_(surface), places_(places), geodesics_(geodesics) {}

  void stand_at(Point point) { from_ = {point.x > 180 ? point.x - 360 : point.x, point.y}; }
  double distance_to(std::size_t place) const {
    poll_interrupt();
    return geodesics_.distance(from_, places_[place].circle.centre);
  }
  static double uncertainty(double /*distance*/) { return 0; }
  // How far the difference of two distances can dip along the piece, below its values at the ends.
  // A distance curves by at most one over the way to its place, or to the place's antipode.
  double allowance_for(const Segment& piece, double distance) const {
    const double size = length_along_rim(surface_, piece);
    if (distance < 2 * size || is_near_antipode(surface_, distance + size)) return size;
    const double curvature = 1 / (distance - size) + 8 / surface_.least_radius;
    return std::min(size, curvature * size * size / 8 + bend_of(surface_, piece));
  }

 private:
  Surface surface_;
  const std::vector<Footprint>& places_;
  Geodesics& geodesics_;
  Point from_{};
};

template <typename Ruler>
class Walk {
 public:
  // Sets `is_picked` for the places that it picks.
  Walk(Ruler& ruler, const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
       double grain, Marks& is_picked)
      : ruler_(ruler),
        surface_(surface),
        zone_(zone),
        places_(places),
        rounding_(rounding_near(surface, zone)),
        grain_(grain),
        is_picked_(is_picked) {
    const double z = radius_of(surface, zone);
    for (double scale = scale_of_walk(surface, zone); scale < z && halvings_ < kMostHalvings;
         scale *= 2) {
      ++halvings_;
    }
  }

  // `chosen` has at least k known places. Returns the greatest k-th distance at a side's middle.
  double go_round(const std::vector<std::size_t>& chosen, std::size_t k) {
    std::vector<double> at_corner(chosen.size());
    ruler_.stand_at(zone_.low);
    for (std::size_t i = 0; i < chosen.size(); ++i) at_corner[i] = ruler_.distance_to(chosen[i]);
    double farthest = 0;
    for (const Segment& side : sides_of_rim(zone_)) {
      std::vector<Entry>& entries = levels_[0];
      entries.resize(chosen.size());
      ruler_.stand_at(side.to);
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        const double at_end = ruler_.distance_to(chosen[i]);
        entries[i] = {chosen[i], places_[chosen[i]].circle.radius, at_corner[i], 0, at_end};
        at_corner[i] = at_end;
      }
      farthest = std::max(farthest, halve(side, 0, k));
    }
    return farthest;
  }

 private:
  // A place that may be needed on a piece, and how far its centre is from three points of that
  // piece.
  struct Entry {
    std::size_t place;
    double radius;
    double at_start;
    double at_middle;
    double at_end;

    // A circle may be empty, and so is never one of the k nearest.
    double rank() const { return radius == 0 ? at_middle : kInfinity; }
  };

  // How far the nearest places of a piece reach from three of its points.
  struct Reach {
    double at_start;
    double at_middle;
    double at_end;
  };

  Reach reach_of_nearest(const std::vector<Entry>& entries, std::size_t k) {
    scratch_.resize(entries.size());
    std::transform(entries.begin(), entries.end(), scratch_.begin(),
                   [](const Entry& entry) { return entry.rank(); });
    Reach reach{0, kth_least(scratch_, k), 0};
    for (const Entry& entry : entries) {
      const auto is_among_nearest = static_cast<double>(entry.rank() <= reach.at_middle);
      reach.at_start = std::max(reach.at_start, is_among_nearest * entry.at_start);
      reach.at_end = std::max(reach.at_end, is_among_nearest * entry.at_end);
    }
    return reach;
  }

  // The piece's entries are in levels_[depth]. Returns the k-th distance at its middle.
  // NOLINTNEXTLINE(misc-no-recursion): kMostHalvings bounds the depth
  double halve(const Segment& piece, int depth, std::size_t k) {
    poll_interrupt();
    std::vector<Entry>& entries = levels_[depth];
    const Point middle = 0.5 * (piece.from + piece.to);
    ruler_.stand_at(middle);
    for (Entry& entry : entries) entry.at_middle = ruler_.distance_to(entry.place);
    const Reach reach = reach_of_nearest(entries, k);
    const double tie =
        rounding_ + ruler_.uncertainty(std::max({reach.at_start, reach.at_middle, reach.at_end}));
    const double size = length_along_rim(surface_, piece);
    // A place that is nearer than this is among the k nearest all along the piece. It is left out
    // of the halves, whose k shrinks to match.
    const double settled = reach.at_middle - size - tie;
    for (const Entry& entry : entries) {
      is_picked_[entry.place] |= entry.at_middle - entry.radius <= reach.at_middle + tie ? 1 : 0;
      k -= entry.rank() < settled ? 1 : 0;
    }

    const double margin = tie + ruler_.allowance_for({piece.from, middle}, reach.at_middle);
    const int halvings =
        is_near_antipode(surface_, reach.at_middle) ? kHalvingsNearAntipode : halvings_;
    for (const bool is_first : {true, false}) {
      const auto at_outer_end = is_first ? &Entry::at_start : &Entry::at_end;
      const double outer_reach = is_first ? reach.at_start : reach.at_end;
      std::vector<Entry>& half = levels_[depth + 1];
      half.resize(entries.size());
      std::size_t count = 0;
      // Each entry is written, and then kept or not. A branch here could not be predicted.
      for (const Entry& entry : entries) {
        const double excess =
            std::min(entry.*at_outer_end - outer_reach, entry.at_middle - reach.at_middle);
        half[count] = {entry.place, entry.radius, entry.*at_outer_end, 0, entry.at_middle};
        count += static_cast<int>(excess - entry.radius <= margin) &
                 static_cast<int>(entry.rank() >= settled);
      }
      half.resize(count);
      const auto is_in_doubt = [&](const Entry& entry) { return is_picked_[entry.place] == 0; };
      if (depth + 1 >= halvings || size < 2 * grain_) {
        for (const Entry& entry : half) is_picked_[entry.place] = 1;
      } else if (std::any_of(half.begin(), half.end(), is_in_doubt)) {
        halve({is_first ? piece.from : piece.to, middle}, depth + 1, k);
      }
    }
    return reach.at_middle;
  }

  Ruler& ruler_;
  const Surface& surface_;
  const Box& zone_;
  const std::vector<Footprint>& places_;
  double rounding_;
  double grain_;
  Marks& is_picked_;
  int halvings_ = kHalvings;
  std::vector<std::vector<Entry>> levels_{kMostHalvings + 1};
  std::vector<double> scratch_;
};

// Leaves the places within d + 2z of the zone's middle, where d is the k-th distance from there and
// z is the zone's radius. That takes one distance for each place, where the walk takes dozens.
void keep_ring(GeodesicRuler& ruler, const Surface& surface, const Box& zone,
               const std::vector<Footprint>& places, std::size_t k,
               std::vector<std::size_t>& chosen) {
  ruler.stand_at(middle_of(surface, zone));
  std::vector<double> distances(places.size());
  std::vector<double> known;
  for (const std::size_t place : chosen) {
    distances[place] = ruler.distance_to(place);
    if (places[place].is_known_place()) known.push_back(distances[place]);
  }
  const double limit =
      kth_least(known, k) + 2 * radius_of(surface, zone) + rounding_near(surface, zone);
  const auto is_beyond = [&](std::size_t i) {
    return distances[i] - places[i].circle.radius > limit;
  };
  chosen.erase(std::remove_if(chosen.begin(), chosen.end(), is_beyond), chosen.end());
}

void walk_points(const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
                 std::vector<std::size_t> chosen, std::size_t k, Geodesics& geodesics, double grain,
                 Marks& is_picked) {
  Marks by_chords = is_picked;
  ChordRuler chords(surface, places);
  const double distance = Walk(chords, surface, zone, places, grain, by_chords).go_round(chosen, k);
  if (has_only_chords(surface, zone, k) ||
      !is_beyond_chords(surface, scale_of_walk(surface, zone), distance)) {
    is_picked = std::move(by_chords);
    return;
  }
  const auto is_out = [&](std::size_t place) { return by_chords[place] == 0; };
  chosen.erase(std::remove_if(chosen.begin(), chosen.end(), is_out), chosen.end());
  GeodesicRuler ruler(surface, places, geodesics);
  keep_ring(ruler, surface, zone, places, k, chosen);
  Walk(ruler, surface, zone, places, grain, is_picked).go_round(chosen, k);
}

}  // namespace

std::vector<bool> among_nearest(const Surface& surface, const Box& zone,
                                const std::vector<Footprint>& places, std::size_t k,
                                Geodesics& geodesics, double grain) {
  const std::vector<bool> is_in_zone = within_reach(surface, zone, places, 0);
  Marks is_picked(is_in_zone.begin(), is_in_zone.end());
  std::vector<std::size_t> chosen;
  std::size_t known = 0;
  bool has_outline = false;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!places[i].is_nowhere() && std::isfinite(places[i].circle.radius)) chosen.push_back(i);
    known += places[i].is_known_place() ? 1 : 0;
    has_outline = has_outline || places[i].outline;
  }
  if (known < k || chosen.size() == k) {
    for (const std::size_t place : chosen) is_picked[place] = 1;
  } else if (has_outline) {
    thin_far_shapes(surface, zone, places, k, geodesics, grain, chosen, is_picked);
    walk_shapes(surface, zone, places, chosen, k, geodesics, grain, is_picked);
  } else {
    walk_points(surface, zone, places, std::move(chosen), k, geodesics, grain, is_picked);
  }
  return {is_picked.begin(), is_picked.end()};
}

// The first term covers a walk's last pieces, and the 1% by which PostGIS may overrate a shape's
// distance. The last covers the chords, or else a walk that stops early.
double near_tie_margin(const Surface& surface, const Box& zone, std::size_t k, double distance,
                       Places places) {
  const bool is_fine = places == Places::kPoints && !is_near_antipode(surface, distance);
  const double scale = is_fine ? scale_of_walk(surface, zone) : radius_of(surface, zone);
  const double of_chords = 2 * Chords(surface).uncertainty(distance);
  return scale / 48 + 10 * rounding_near(surface, zone) +
         (has_only_chords(surface, zone, k) ? of_chords : std::min(of_chords, scale / 4 + 2));
}

bool has_wide_margin(const Surface& surface, const Box& zone, std::size_t k, double distance,
                     Places places) {
  const double z = radius_of(surface, zone);
  const bool is_fine = places == Places::kPoints && !has_only_chords(surface, zone, k);
  const bool is_coarse_here =
      is_fine ? is_near_antipode(surface, distance) : is_beyond_chords(surface, z, distance);
  return z > kLargestForGeodesics || (z > kLargeZone && is_coarse_here);
}

}  // namespace nvdd
