#include "core/search/narrowing.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "core/earth/box.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

// A search from another continent takes a few hundred. The limit is for tables that no box divides.
constexpr std::size_t kMaxProbes = 4000;

// Every map of the Earth lies within the middle box, in metres or in feet.
std::vector<Box> whole_plane() {
  constexpr double kMap = 0x1p27;
  constexpr double kEnd = 1e31;
  return {{{-kMap, -kMap}, {kMap, kMap}},
          {{-kEnd, -kEnd}, {-kMap, kEnd}},
          {{kMap, -kEnd}, {kEnd, kEnd}},
          {{-kMap, -kEnd}, {kMap, -kMap}},
          {{-kMap, kMap}, {kMap, kEnd}}};
}

// Quarters, or halves of a box that is long and thin.
void add_parts(const Surface& surface, const Box& box, std::vector<Box>& parts) {
  const Point middle = 0.5 * (box.low + box.high);
  Point size = box.high - box.low;
  if (surface.on_earth()) size.x *= direction(std::clamp(0.0, box.low.y, box.high.y)).x;
  const auto cuts = [](double low, double between, double high, bool is_cut) {
    return is_cut ? std::vector{low, between, high} : std::vector{low, high};
  };
  const std::vector<double> xs = cuts(box.low.x, middle.x, box.high.x, 1.5 * size.x >= size.y);
  const std::vector<double> ys = cuts(box.low.y, middle.y, box.high.y, 1.5 * size.y >= size.x);
  for (std::size_t i = 1; i < xs.size(); ++i) {
    for (std::size_t j = 1; j < ys.size(); ++j) {
      parts.push_back(normalized(surface, {{xs[i - 1], ys[j - 1]}, {xs[i], ys[j]}}));
    }
  }
}

// The distinct places that the probes have shown. Several probes may show the same row, and a row
// that counted twice could rule out a needed place. Rows have no key, so the places at one spot
// count as many as the most that one probe has shown there.
class KnownPlaces {
 public:
  void add(const std::vector<Footprint>& shown) {
    std::map<Point, std::size_t> here;
    for (const Footprint& place : shown) {
      if (!place.is_known_place()) continue;
      std::size_t& most = most_shown_[place.circle.centre];
      if (++here[place.circle.centre] <= most) continue;
      ++most;
      places_.push_back(place);
    }
  }
  std::vector<Footprint>& places() { return places_; }

 private:
  std::map<Point, std::size_t> most_shown_;
  std::vector<Footprint> places_;
};

// A long line meets many boxes, however small they are. Its outline is then seldom in the box.
bool has_mostly_large_shapes(const Surface& surface, const Box& image, const Probe& probe) {
  const Box surroundings = grown(surface, image, 2 * radius_of(surface, image));
  const auto is_large = [&](const Footprint& place) {
    return place.outline &&
           !overlap(surface, surroundings, {place.circle.centre, place.circle.centre});
  };
  const auto count = std::count_if(probe.places.begin(), probe.places.end(), is_large);
  return 2 * static_cast<std::size_t>(count) > probe.places.size();
}

struct OccupiedBox {
  Box stored;
  std::optional<Box> image;
  bool is_final;
};

}  // namespace

std::vector<Box> narrowed(const Narrowing& narrowing, std::vector<Box> boxes) {
  if (boxes.empty()) boxes = narrowing.stored.on_earth() ? std::vector{kWholeGlobe} : whole_plane();
  KnownPlaces known;
  std::vector<OccupiedBox> occupied;
  for (std::size_t probes = 0; !boxes.empty();) {
    probes += boxes.size();
    for (const Box& box : boxes) {
      const Probe probe = narrowing.probe(box);
      if (probe.places.empty()) continue;
      known.add(probe.places);
      const std::optional<Box> image = narrowing.image_of(box);
      const bool is_indivisible =
          image && (radius_of(narrowing.search, *image) < narrowing.least_radius ||
                    has_mostly_large_shapes(narrowing.search, *image, probe));
      occupied.push_back({box, image, !probe.has_more || is_indivisible});
    }
    boxes.clear();

    std::vector<Box> images;
    for (const OccupiedBox& box : occupied) {
      if (box.image) images.push_back(*box.image);
    }
    const std::vector<bool> may_hold = narrowing.may_hold_needed(known.places(), images);
    std::vector<OccupiedBox> kept;
    std::size_t next = 0;
    for (const OccupiedBox& box : occupied) {
      if (box.image && !may_hold[next++]) continue;
      if (box.is_final || probes + boxes.size() > kMaxProbes) {
        kept.push_back({box.stored, box.image, true});
      } else {
        add_parts(narrowing.stored, box.stored, boxes);
      }
    }
    occupied = std::move(kept);
  }
  for (const OccupiedBox& box : occupied) boxes.push_back(box.stored);
  return boxes;
}

Footprint footprint_of(const Surface& surface, const Box& box, double margin) {
  return {{middle_of(surface, box), radius_of(surface, box) + margin}};
}

}  // namespace nvdd
