#include "core/search/rim_walk.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/earth/box.hpp"

// The rim is the outline of the zone's box. The walk takes a piece of the rim, and finds the k
// places that are nearest to the piece's middle. It then looks at each half of the piece. Another
// place is ruled out for a half if, at both ends of the half, that place is farther than all k.
// The place is then farther at every point between, because the points which are nearer to one
// place than to another form a half-plane. A half with a place still in doubt is halved in turn.

namespace nvdd {
namespace {

// More than rounding can change a distance by, here or on a device.
double rounding_near(const Surface& surface, const Box& zone) {
  if (surface.on_earth()) return 1e-3;
  return 0x1p-44 * std::max({-zone.low.x, -zone.low.y, zone.high.x, zone.high.y});
}

// A piece of the rim runs along a parallel or a meridian.
struct Piece {
  Point start;
  Point end;
};

// Measures straight through the globe. The half-plane is then a half-space, and exact.
class ChordRuler {
 public:
  // The last pieces of a default cell are 1 m long.
  static constexpr int kHalvings = 10;

  ChordRuler(const Surface& surface, const std::vector<Circle>& places)
      : surface_(surface), chords_(surface) {
    places_.reserve(places.size());
    for (const Circle& place : places) {
      places_.push_back(std::isnan(place.centre.x) ? Vector3{} : chords_.in_space(place.centre));
    }
  }

  void stand_at(Point point) { from_ = chords_.in_space(point); }
  double distance_to(std::size_t place) const { return norm(places_[place] - from_); }
  double uncertainty(double distance) const { return chords_.uncertainty(distance); }
  // Twice as far as the piece can be from the straight line between its ends.
  double allowance_for(const Piece& piece) const {
    const Point radians = kRadiansPerDegree * (piece.end - piece.start);
    return 2 * 1.1 * surface_.greatest_radius * dot(radians, radians) / 8;
  }

 private:
  Surface surface_;
  Chords chords_;
  std::vector<Vector3> places_;
  Vector3 from_{};
};

// Measures along the spheroid. Nothing is known there but the triangle inequality.
class GeodesicRuler {
 public:
  // Each distance takes a hundred times as long as a chord, so the walk stops early.
  static constexpr int kHalvings = 5;

  GeodesicRuler(const Surface& surface, const std::vector<Circle>& places, Geodesics& geodesics)
      : surface_(surface), places_(places), geodesics_(geodesics) {}

  void stand_at(Point point) { from_ = {point.x > 180 ? point.x - 360 : point.x, point.y}; }
  double distance_to(std::size_t place) const {
    poll_interrupt();
    return geodesics_.distance(from_, places_[place].centre);
  }
  static double uncertainty(double /*distance*/) { return 0; }
  // The length of the piece, at most.
  double allowance_for(const Piece& piece) const {
    const Point radians = kRadiansPerDegree * (piece.end - piece.start);
    return surface_.greatest_radius * length({radians.x * direction(piece.start.y).x, radians.y});
  }

 private:
  Surface surface_;
  const std::vector<Circle>& places_;
  Geodesics& geodesics_;
  Point from_{};
};

double kth_least(std::vector<double>& values, std::size_t k) {
  const auto kth = values.begin() + static_cast<std::ptrdiff_t>(k - 1);
  // A heap passes over most values with one comparison, if it is a small share of them.
  if (8 * k < values.size()) {
    std::partial_sort(values.begin(), kth + 1, values.end());
  } else {
    std::nth_element(values.begin(), kth, values.end());
  }
  return *kth;
}

// 1 or 0 for each place. Bytes are faster to set and to count than the bits of a vector<bool>.
using Marks = std::vector<unsigned char>;

template <typename Ruler>
class Walk {
 public:
  // Sets `is_picked` for the places that it picks.
  Walk(Ruler& ruler, const std::vector<Circle>& places, std::size_t k, double rounding,
       Marks& is_picked)
      : ruler_(ruler), places_(places), k_(k), rounding_(rounding), is_picked_(is_picked) {}

  // `chosen` lists at least k places. Returns the greatest k-th distance that the walk came across.
  double go_round(const Box& zone, const std::vector<std::size_t>& chosen) {
    const Ring corners = corners_of(zone);
    std::vector<double> at_corner(chosen.size());
    ruler_.stand_at(corners[0]);
    for (std::size_t i = 0; i < chosen.size(); ++i) at_corner[i] = ruler_.distance_to(chosen[i]);
    for (std::size_t side = 0; side < corners.size(); ++side) {
      const Piece piece{corners[side], corners[next_index(side, corners.size())]};
      level_.stretches = {{piece, 0, chosen.size()}};
      level_.entries.resize(chosen.size());
      ruler_.stand_at(piece.end);
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        const double at_end = ruler_.distance_to(chosen[i]);
        level_.entries[i] = {chosen[i], places_[chosen[i]].radius, at_corner[i], 0, at_end};
        at_corner[i] = at_end;
      }
      walk_side();
    }
    return farthest_;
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
  };

  struct Span {
    Entry* first;
    Entry* last;

    Entry* begin() const { return first; }
    Entry* end() const { return last; }
    std::size_t size() const { return static_cast<std::size_t>(last - first); }
  };

  // A piece, and where its entries are in its level.
  struct Stretch {
    Piece piece;
    std::size_t first;
    std::size_t count;
  };

  // The pieces of a side that have been halved equally often.
  struct Level {
    std::vector<Stretch> stretches;
    std::vector<Entry> entries;
  };

  // How far the nearest places of a piece reach from three of its points.
  struct Reach {
    double at_start;
    double at_middle;
    double at_end;
  };

  void walk_side() {
    for (int depth = 0; depth < Ruler::kHalvings && is_worth_halving(); ++depth) {
      halves_.stretches.clear();
      halves_.entries.clear();
      for (const Stretch& stretch : level_.stretches) {
        Entry* first = level_.entries.data() + stretch.first;
        const Span entries{first, first + stretch.count};
        if (has_doubt(entries)) halve(stretch.piece, entries);
      }
      std::swap(level_, halves_);
    }
    for (const Entry& entry : level_.entries) is_picked_[entry.place] = 1;
  }

  bool has_doubt(Span entries) const {
    return std::any_of(entries.begin(), entries.end(),
                       [&](const Entry& entry) { return is_picked_[entry.place] == 0; });
  }

  // Each level takes about as long as the last, and settles about half of the doubts. So the walk
  // stops once the places in doubt would add little to the result.
  bool is_worth_halving() const {
    // The four sides together then add at most a tenth.
    constexpr std::size_t kPickedForEachDoubt = 40;
    // 160 MB. Only thousands of places that all but tie could fill that.
    constexpr std::size_t kMaxEntries = 4'000'000;
    Marks with_doubts = is_picked_;
    for (const Entry& entry : level_.entries) with_doubts[entry.place] = 1;
    const auto picked = std::count(is_picked_.begin(), is_picked_.end(), 1);
    const auto doubts = std::count(with_doubts.begin(), with_doubts.end(), 1) - picked;
    return kPickedForEachDoubt * doubts > static_cast<std::size_t>(picked) &&
           level_.entries.size() <= std::max(kMaxEntries, places_.size());
  }

  Reach reach_of_nearest(Span entries) {
    scratch_.resize(entries.size());
    std::transform(entries.begin(), entries.end(), scratch_.begin(),
                   [](const Entry& entry) { return entry.at_middle + entry.radius; });
    Reach reach{0, kth_least(scratch_, k_), 0};
    for (const Entry& entry : entries) {
      const auto is_among_nearest =
          static_cast<double>(entry.at_middle + entry.radius <= reach.at_middle);
      reach.at_start = std::max(reach.at_start, is_among_nearest * (entry.at_start + entry.radius));
      reach.at_end = std::max(reach.at_end, is_among_nearest * (entry.at_end + entry.radius));
    }
    return reach;
  }

  void halve(const Piece& piece, Span entries) {
    poll_interrupt();
    const Point middle = 0.5 * (piece.start + piece.end);
    ruler_.stand_at(middle);
    for (Entry& entry : entries) entry.at_middle = ruler_.distance_to(entry.place);
    const Reach reach = reach_of_nearest(entries);
    farthest_ = std::max(farthest_, reach.at_middle);
    const double tie =
        rounding_ + ruler_.uncertainty(std::max({reach.at_start, reach.at_middle, reach.at_end}));
    for (const Entry& entry : entries) {
      is_picked_[entry.place] |= entry.at_middle - entry.radius <= reach.at_middle + tie ? 1 : 0;
    }

    const double margin = tie + ruler_.allowance_for({piece.start, middle});
    const auto add_half = [&](Point outer_end, double Entry::*at_outer_end, double outer_reach) {
      const std::size_t first = halves_.entries.size();
      halves_.entries.resize(first + entries.size());
      std::size_t end = first;
      // Each entry is written, and then kept or not. A branch here could not be predicted.
      for (const Entry& entry : entries) {
        const double excess =
            std::min(entry.*at_outer_end - outer_reach, entry.at_middle - reach.at_middle);
        halves_.entries[end] = {entry.place, entry.radius, entry.*at_outer_end, 0, entry.at_middle};
        end += excess - entry.radius <= margin ? 1 : 0;
      }
      halves_.entries.resize(end);
      halves_.stretches.push_back({{outer_end, middle}, first, end - first});
    };
    add_half(piece.start, &Entry::at_start, reach.at_start);
    add_half(piece.end, &Entry::at_end, reach.at_end);
  }

  Ruler& ruler_;
  const std::vector<Circle>& places_;
  std::size_t k_;
  double rounding_;
  Marks& is_picked_;
  Level level_;
  Level halves_;
  std::vector<double> scratch_;
  double farthest_ = 0;
};

// The places that are marked, and whose extent is known.
std::vector<std::size_t> bounded_among(const std::vector<Circle>& places, const Marks& is_marked) {
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (is_marked[i] != 0 && std::isfinite(places[i].radius)) chosen.push_back(i);
  }
  return chosen;
}

// Leaves the places within d + 2z of the zone's middle, where d is the k-th distance from there and
// z is the zone's radius. That takes one distance for each place, where the walk takes dozens.
void keep_ring(GeodesicRuler& ruler, const Surface& surface, const Box& zone,
               const std::vector<Circle>& places, std::size_t k, std::vector<std::size_t>& chosen) {
  ruler.stand_at(middle_of(surface, zone));
  std::vector<double> distances(places.size());
  std::vector<double> reaches;
  for (const std::size_t place : chosen) {
    distances[place] = ruler.distance_to(place);
    reaches.push_back(distances[place] + places[place].radius);
  }
  const double limit =
      kth_least(reaches, k) + 2 * radius_of(surface, zone) + rounding_near(surface, zone);
  const auto is_beyond = [&](std::size_t i) { return distances[i] - places[i].radius > limit; };
  chosen.erase(std::remove_if(chosen.begin(), chosen.end(), is_beyond), chosen.end());
}

}  // namespace

std::vector<bool> within_reach(const Surface& surface, const Box& zone,
                               const std::vector<Circle>& places, double r) {
  const double limit = r * (1 + 1e-9) + rounding_near(surface, zone);
  std::vector<bool> is_within(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    is_within[i] = !std::isnan(places[i].centre.x) &&
                   is_near(surface, zone, places[i].centre, limit + places[i].radius);
  }
  return is_within;
}

std::vector<bool> among_nearest(const Surface& surface, const Box& zone,
                                const std::vector<Circle>& places, std::size_t k,
                                Geodesics& geodesics) {
  Marks is_place(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    is_place[i] = std::isnan(places[i].centre.x) ? 0 : 1;
  }
  std::vector<std::size_t> chosen = bounded_among(places, is_place);
  if (chosen.size() <= k) return {is_place.begin(), is_place.end()};

  const double rounding = rounding_near(surface, zone);
  const std::vector<bool> is_in_zone = within_reach(surface, zone, places, 0);
  Marks is_picked(is_in_zone.begin(), is_in_zone.end());
  ChordRuler by_chords(surface, places);
  const double distance = Walk(by_chords, places, k, rounding, is_picked).go_round(zone, chosen);

  // From the far side of the Earth, chords cannot tell the near edge of a city from its far edge.
  if (surface.on_earth() && by_chords.uncertainty(distance) > radius_of(surface, zone) / 8 + 1) {
    chosen = bounded_among(places, is_picked);
    GeodesicRuler by_geodesics(surface, places, geodesics);
    keep_ring(by_geodesics, surface, zone, places, k, chosen);
    is_picked.assign(is_in_zone.begin(), is_in_zone.end());
    Walk(by_geodesics, places, k, rounding, is_picked).go_round(zone, chosen);
  }
  return {is_picked.begin(), is_picked.end()};
}

}  // namespace nvdd
