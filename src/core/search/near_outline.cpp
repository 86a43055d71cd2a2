#include "core/search/near_outline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"

namespace nvdd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// About 1,000 km. A longer edge may bend both ways, and its middle would not show that.
constexpr double kPiecesInASimpleCurve = 2048;

struct Piece {
  Segment stored;
  std::optional<Point> from;  // in the search's coordinates
  std::optional<Point> to;
  bool is_final = false;
  // The rest is known once the piece has been looked at.
  std::optional<Point> middle = std::nullopt;
  Arc arc = {};
  double doubt = kInfinity;  // how far the true edge may be from `arc`
};

// Halves the edges of a shape, and after each round drops the pieces that no user needs.
class Halving {
 public:
  Halving(NearerTest& test, const StoredShape& stored, double tolerance)
      : test_(test), surface_(test.surface()), stored_(stored), tolerance_(tolerance) {}

  std::vector<Segment> run() {
    start();
    for (int round = 0; is_unfinished_; ++round) {
      poll_interrupt();
      look_at_pieces(round == kMaxEdgeHalvings);
      drop_and_halve();
    }
    std::vector<Segment> segments;
    for (const Piece& piece : pieces_) {
      if (piece.doubt < kInfinity) {
        segments.push_back({*piece.from, *piece.to});
        continue;
      }
      const Path path{piece.stored.from, piece.stored.to};
      for_each_edge({mapped_paths(stored_.surface, {path}, stored_.to_search), {}},
                    [&](Point from, Point to) {
                      segments.push_back({from, to});
                    });
    }
    return segments;
  }

 private:
  bool matters(const Segment& edge) const {
    return may_meet(stored_.surface, edge.from, edge.to, stored_.boxes);
  }

  void start() {
    Points vertices;
    for_each_edge(stored_.shape, [&](Point from, Point to) {
      if (!matters({from, to})) return;
      if (vertices.empty() || !(vertices.back() == from)) vertices.push_back(from);
      vertices.push_back(to);
      pieces_.push_back({{from, to}, std::nullopt, std::nullopt});
    });
    const std::vector<std::optional<Point>> images = stored_.to_search(vertices);
    std::size_t next = 0;
    for (Piece& piece : pieces_) {
      if (next == 0 || !(vertices[next - 1] == piece.stored.from)) ++next;
      piece.from = images[next - 1];
      piece.to = images[next++];
    }
  }

  double size_of(const Piece& piece) const {
    return pieces_in(stored_.surface, piece.stored.from, piece.stored.to);
  }

  Point stored_middle(const Piece& piece) const {
    return halfway(stored_.surface, piece.stored.from, piece.stored.to);
  }

  void look_at_pieces(bool is_last_round) {
    Points middles;
    std::vector<Piece*> curves;
    for (Piece& piece : pieces_) {
      if (piece.is_final) continue;
      const bool has_ends = piece.from && piece.to;
      if (has_ends) piece.arc = {vector_of(surface_, *piece.from), vector_of(surface_, *piece.to)};
      piece.is_final =
          is_last_round || (stored_.is_native && tolerance_ > 0) || size_of(piece) <= 1;
      if (!piece.is_final) {
        middles.push_back(stored_middle(piece));
        curves.push_back(&piece);
      } else if (has_ends && (stored_.is_native || length(*piece.to - *piece.from) < kTear)) {
        piece.doubt = 0;
        test_.offer(piece.arc, 0);
      }
    }
    if (curves.empty()) return;
    const std::vector<std::optional<Point>> images = stored_.to_search(middles);
    for (std::size_t i = 0; i < curves.size(); ++i) {
      curves[i]->middle = images[i];
      measure_bend(*curves[i]);
    }
  }

  void measure_bend(Piece& piece) {
    if (!piece.from || !piece.to || !piece.middle || size_of(piece) > kPiecesInASimpleCurve) return;
    const Vector3 middle = vector_of(surface_, *piece.middle);
    const double chord = separation(surface_, piece.arc.from, piece.arc.to);
    // Where a map is torn, the middle stays with one end.
    if (separation(surface_, middle, middle_of(surface_, piece.arc)) > chord / 4) return;
    const double bend = separation(surface_, middle, nearest_on(surface_, piece.arc, middle));
    // The second term is for an edge that bends both ways, as one that crosses the equator does.
    const double angle = size_of(piece) * kDegreesPiece * kRadiansPerDegree;
    piece.doubt = 2 * bend + chord * angle * angle;
    piece.is_final = piece.doubt <= tolerance_ && tolerance_ > 0;
    test_.offer(piece.arc, piece.doubt);
  }

  void drop_and_halve() {
    std::vector<Piece> kept;
    is_unfinished_ = false;
    for (const Piece& piece : pieces_) {
      if (piece.doubt < kInfinity && test_.clearance(piece.arc) > piece.doubt + tolerance_) {
        continue;
      }
      if (piece.is_final) {
        kept.push_back(piece);
        continue;
      }
      is_unfinished_ = true;
      const Point middle = stored_middle(piece);
      for (const Piece& half : {Piece{{piece.stored.from, middle}, piece.from, piece.middle},
                                Piece{{middle, piece.stored.to}, piece.middle, piece.to}}) {
        if (matters(half.stored)) kept.push_back(half);
      }
    }
    pieces_ = std::move(kept);
  }

  NearerTest& test_;
  const Surface& surface_;
  const StoredShape& stored_;
  double tolerance_;
  std::vector<Piece> pieces_;
  bool is_unfinished_ = true;
};

}  // namespace

Vector3 nearest_on(const Surface& surface, const Arc& arc, Vector3 target) {
  if (surface.on_earth()) return nearest_on_arc(arc.from, arc.to, target);
  const Point nearest =
      nearest_on_segment({arc.from.x, arc.from.y}, {arc.to.x, arc.to.y}, {target.x, target.y});
  return {nearest.x, nearest.y, 0};
}

Vector3 middle_of(const Surface& surface, const Arc& arc) {
  const Vector3 sum = arc.from + arc.to;
  return (surface.on_earth() ? 1 / norm(sum) : 0.5) * sum;
}

double separation(const Surface& surface, Vector3 a, Vector3 b) {
  if (!surface.on_earth()) return norm(a - b);
  return angle_of({dot(a, b), norm(cross(a, b - a))}) * surface.metres_per_degree();
}

NearerTest::NearerTest(const Surface& surface, const Box& zone)
    : surface_(surface),
      middle_(vector_of(surface, middle_of(surface, zone))),
      radius_(radius_of(surface, zone)),
      known_distance_(kInfinity) {
  const Circle circle{middle_of(surface, zone), radius_};
  for (const Point corner : covering_polygon(surface, circle, 6).value_or(Ring())) {
    corners_.push_back(vector_of(surface, corner));
  }
}

void NearerTest::offer(const Arc& arc, double error) {
  const Vector3 nearest = nearest_on(surface_, arc, middle_);
  const double distance = separation(surface_, middle_, nearest) + error;
  if (!(distance < known_distance_)) return;
  known_distance_ = distance;
  known_ = nearest;
  known_error_ = error;
}

double NearerTest::distance_to(const Arc& arc) const {
  return separation(surface_, middle_, nearest_on(surface_, arc, middle_));
}

// The users who are farther from one point than from another, by some margin, form a convex set. So
// what holds at the corners of a polygon holds all over it.
double NearerTest::clearance(const Arc& arc) const {
  const double rounding = surface_.on_earth() ? 1e-3 : 0x1p-40 * (norm(middle_) + known_distance_);
  const double by_triangles = distance_to(arc) - known_distance_ - 2 * radius_;
  if (by_triangles > 4 * radius_ || corners_.empty() || std::isinf(known_distance_)) {
    return by_triangles - rounding;
  }
  double least = kInfinity;
  for (const Vector3 corner : corners_) {
    least = std::min(least, separation(surface_, corner, nearest_on(surface_, arc, corner)) -
                                separation(surface_, corner, known_));
  }
  return std::max(by_triangles, least - known_error_) - rounding;
}

std::vector<Segment> near_pieces(NearerTest& test, const StoredShape& stored, double tolerance) {
  return Halving(test, stored, tolerance).run();
}

}  // namespace nvdd
