#include "core/search/shape_walk.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/interrupt.hpp"

namespace nvdd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The last pieces of a default cell are 2 m long.
constexpr int kHalvings = 9;
// Far places all but keep their order along the rim, so a doubt would last down to every piece.
constexpr int kHalvingsFromAfar = 5;

// A place's distance from a piece of the rim.
struct Bounds {
  double at_middle;
  double least;
  double greatest;
};

// A place that may be needed on a piece.
struct Entry {
  std::size_t place;
  // Where the arcs are, in the list of the entry's level, that can be its nearest on the piece.
  std::size_t first_arc;
  std::size_t end_of_arcs;
  bool may_cover;  // whether it is a polygon whose inside the piece may be in
  bool covers;     // whether the whole piece is inside it
  Bounds bounds = {};
};

struct Level {
  std::vector<Entry> entries;
  std::vector<const Arc*> arcs;
};

// The middle of a piece of the rim.
struct Viewpoint {
  Point point;
  Vector3 up;
  Vector3 in_space;
  double reach;  // no point of the piece is farther from here
};

class ShapeWalk {
 public:
  ShapeWalk(const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
            Geodesics& geodesics, double grain, Marks& is_picked)
      : surface_(surface),
        zone_(zone),
        places_(places),
        chords_(surface),
        geodesics_(geodesics),
        rounding_(rounding_near(surface, zone)),
        chord_tolerance_(radius_of(surface, zone) / 1024 + rounding_),
        grain_(grain),
        is_picked_(is_picked) {}

  void go_round(const std::vector<std::size_t>& chosen, std::size_t k) {
    points_.reserve(chosen.size());  // so that the pointers into it stay valid
    Level& all = levels_[0];
    for (const std::size_t place : chosen) {
      const auto& [circle, outline] = places_[place];
      const std::size_t first = all.arcs.size();
      if (outline) {
        for (const Arc& arc : outline->arcs) all.arcs.push_back(&arc);
      } else {
        const Vector3 up = vector_of(surface_, circle.centre);
        all.arcs.push_back(&points_.emplace_back(Arc{up, up}));
      }
      all.entries.push_back({place, first, all.arcs.size(), outline && outline->covers, false});
    }
    for (const Segment& side : sides_of_rim(zone_)) look_at(side, 0, k);
  }

 private:
  // The entries of the piece that this one is a half of are in levels_[depth].
  // NOLINTNEXTLINE(misc-no-recursion): kHalvings bounds the depth
  void look_at(const Segment& piece, int depth, std::size_t k) {
    const Point middle = 0.5 * (piece.from + piece.to);
    const Vector3 up = vector_of(surface_, middle);
    const Viewpoint view{point_of(surface_, up), up, chords_.in_space(up),
                         length_along_rim(surface_, piece) / 2};
    Level& own = levels_[depth + 1];
    own.entries.clear();
    own.arcs.clear();
    for (const Entry& entry : levels_[depth].entries) {
      poll_interrupt();
      own.entries.push_back(measured(entry, levels_[depth].arcs, view, own.arcs));
    }
    const Bounds kth{kth_of(own.entries, &Bounds::at_middle, k),
                     kth_of(own.entries, &Bounds::least, k),
                     kth_of(own.entries, &Bounds::greatest, k)};
    if (depth == 0) {
      halvings_ = is_beyond_chords(surface_, radius_of(surface_, zone_), kth.at_middle)
                      ? kHalvingsFromAfar
                      : kHalvings;
    }

    const bool is_last = depth == halvings_ || 8 * view.reach < grain_;
    bool has_doubt = false;
    std::size_t count = 0;
    for (const Entry& entry : own.entries) {
      if (entry.bounds.least > kth.greatest + rounding_) continue;
      if (entry.bounds.at_middle <= kth.at_middle + rounding_ || is_last) {
        is_picked_[entry.place] = 1;
      }
      has_doubt = has_doubt || is_picked_[entry.place] == 0;
      // Such a place is among the k nearest all along the piece, so the halves need one less.
      if (places_[entry.place].is_known_place() && entry.bounds.greatest < kth.least) {
        --k;
      } else {
        own.entries[count++] = entry;
      }
    }
    own.entries.resize(count);
    if (!has_doubt) return;
    look_at({piece.from, middle}, depth + 1, k);
    look_at({middle, piece.to}, depth + 1, k);
  }

  double kth_of(const std::vector<Entry>& entries, double Bounds::*bound, std::size_t k) {
    scratch_.clear();
    for (const Entry& entry : entries) {
      if (places_[entry.place].is_known_place()) scratch_.push_back(entry.bounds.*bound);
    }
    return kth_least(scratch_, k);
  }

  // Also adds the arcs that can be the place's nearest on the piece to `kept_arcs`.
  Entry measured(Entry entry, const std::vector<const Arc*>& arcs, const Viewpoint& view,
                 std::vector<const Arc*>& kept_arcs) {
    if (entry.covers) return entry;
    const auto& [circle, outline] = places_[entry.place];
    const double error = outline ? outline->error : 0;
    scratch_.clear();
    for (std::size_t i = entry.first_arc; i < entry.end_of_arcs; ++i) {
      scratch_.push_back(separation(surface_, view.up, nearest_on(surface_, *arcs[i], view.up)));
    }
    double nearest = kInfinity;
    for (const double distance : scratch_) nearest = std::min(nearest, distance);
    const bool is_clear_of_outline = nearest > view.reach + error;
    const bool is_inside = entry.may_cover && outline->covers(view.point);
    if (is_inside && is_clear_of_outline) return {entry.place, 0, 0, true, true, {0, 0, 0}};

    const std::size_t first = kept_arcs.size();
    Bounds bounds{0, kInfinity, 0};
    for (std::size_t i = 0; i < scratch_.size(); ++i) {
      if (scratch_[i] > nearest + 2 * (view.reach + error) + rounding_) continue;
      const Arc& arc = *kept_arcs.emplace_back(arcs[entry.first_arc + i]);
      const Bounds own = bounds_of(arc, scratch_[i], error, view);
      if (scratch_[i] == nearest) bounds.at_middle = own.at_middle;
      bounds.least = std::min(bounds.least, own.least);
      bounds.greatest = std::max(bounds.greatest, own.greatest);
    }
    // This is the tighter bound while the piece is long.
    const double on_sphere = surface_.ratio_of_radii() * (nearest + view.reach + error);
    bounds = {bounds.at_middle - circle.radius, bounds.least - circle.radius,
              std::min(bounds.greatest, on_sphere)};
    if (is_inside) bounds = {0, 0, surface_.ratio_of_radii() * (view.reach + error)};
    return {entry.place, first, kept_arcs.size(), entry.may_cover && !is_clear_of_outline,
            false,       bounds};
  }

  // The distance is along the spheroid, to the point of the arc that is the nearest on the sphere.
  Bounds bounds_of(const Arc& arc, double on_sphere, double error, const Viewpoint& view) {
    const Vector3 nearest = nearest_on(surface_, arc, view.up);
    double distance = norm(chords_.in_space(nearest) - view.in_space);
    double doubt = view.reach + error;
    if (surface_.on_earth()) {
      if (const double uncertainty = chords_.uncertainty(distance);
          uncertainty <= chord_tolerance_) {
        const double sine = distance / (2 * surface_.least_radius);
        distance = 2 * angle_of({std::sqrt(1 - sine * sine), sine}) * surface_.metres_per_degree();
        doubt += uncertainty;
      } else {
        distance = geodesics_.distance(view.point, to_lon_lat(nearest));
      }
      doubt += drift_along(arc, on_sphere, error, view);
    }
    return {distance, distance - doubt, distance + doubt};
  }

  // The nearest point on the sphere is not quite the nearest on the spheroid. So the distance also
  // changes as that point moves along the arc. This bounds the change over a piece of the rim.
  double drift_along(const Arc& arc, double on_sphere, double error, const Viewpoint& view) const {
    const double degrees = on_sphere / surface_.metres_per_degree();
    const double cosine = direction(degrees).x;
    const double step = (view.reach + error) / surface_.least_radius;
    double way = separation(surface_, arc.from, arc.to);
    if (cosine > step) {
      way = std::min(way, (view.reach + 2 * std::sqrt(on_sphere * error)) / (cosine - step));
    } else if (cosine < -step) {
      // From the far side of the Earth the nearest point is an end, and can only jump to the other.
      const double lead =
          separation(surface_, view.up, arc.from) - separation(surface_, view.up, arc.to);
      if (std::abs(lead) > 2 * (view.reach + error)) way = 0;
    }
    return way * skew_at(degrees);
  }

  const Surface& surface_;
  const Box& zone_;
  const std::vector<Footprint>& places_;
  Chords chords_;
  Geodesics& geodesics_;
  double rounding_;
  double chord_tolerance_;
  double grain_;
  Marks& is_picked_;
  int halvings_ = kHalvings;
  std::vector<Arc> points_;
  std::vector<Level> levels_{kHalvings + 2};
  std::vector<double> scratch_;
};

}  // namespace

void walk_shapes(const Surface& surface, const Box& zone, const std::vector<Footprint>& places,
                 const std::vector<std::size_t>& chosen, std::size_t k, Geodesics& geodesics,
                 double grain, Marks& is_picked) {
  ShapeWalk(surface, zone, places, geodesics, grain, is_picked).go_round(chosen, k);
}

}  // namespace nvdd
