#include "core/endpoint/redraw.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/base/interrupt.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/search/near_outline.hpp"

namespace nvdd {
namespace {

constexpr Surface kSphere = Surface::wgs84(Surface::kSphere);
constexpr double kMetresPerDegree = 111700;  // at most
constexpr double kCentimetre = 0.01;
// An edge that crosses the equator bends both ways, and its middle does not show that. Within this
// many degrees, such an edge strays by under a centimetre.
constexpr double kLongestEdge = 0.1;
// Enough for an edge round the globe. It bounds the work near a pole, and on nonsense.
constexpr int kMaxHalvings = 22;

// What the edge that ends at a vertex is.
enum class Edge : std::uint8_t {
  kStored,   // an edge of the stored system
  kArc,      // a great circle, as which a search measures a short piece of any system
  kSettled,  // straight enough in degrees
};

struct Vertex {
  Point source;
  Point image;
  Edge edge;
};

// An edge, and how far it is from the straight line between its ends in degrees.
struct Curve {
  Point from;
  Point middle;
  Point to;

  Point offset(Point end) const { return Point{longitude_near(end.x, middle.x), end.y} - middle; }
  double degrees() const { return length(offset(to) - offset(from)); }
  // In metres.
  double stray() const {
    const Point gap = nearest_on_segment(offset(from), offset(to), {0, 0});
    return kMetresPerDegree * length({gap.x * direction(middle.y).x, gap.y});
  }
};

std::vector<Vertex> mapped(const Points& points, const PointMap& to_degrees, Edge edge) {
  const std::vector<std::optional<Point>> images = to_degrees(points);
  std::vector<Vertex> vertices;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (images[i]) {
      vertices.push_back({points[i], *images[i], vertices.empty() ? Edge::kSettled : edge});
    }
  }
  return vertices;
}

Points images_of(const std::vector<Vertex>& vertices) {
  Points images(vertices.size());
  for (std::size_t i = 0; i < images.size(); ++i) images[i] = vertices[i].image;
  return images;
}

// Halves the edges of one shape until each is straight enough for its distance from the zone.
class Densifier {
 public:
  Densifier(const Surface& from, const Shape& shape, const PointMap& to_degrees,
            const Audience& audience, std::size_t most_added)
      : from_(from),
        to_degrees_(to_degrees),
        r_(audience.r),
        test_(kSphere, audience.zone),
        vertices_left_(most_added) {
    // This shows the test a point of the shape that is about the nearest.
    near_pieces(test_, {from, shape, {}, to_degrees, /*is_native=*/false},
                /*tolerance=*/1 + test_.zone_radius() / 64);
  }

  bool has_run_out() const { return has_run_out_; }

  Path densified(const Path& path) {
    std::vector<Vertex> vertices = mapped(path, to_degrees_, Edge::kStored);
    for (int round = 0; round < kMaxHalvings && !has_run_out_ && halve(vertices); ++round) {
      poll_interrupt();
    }
    return images_of(vertices);
  }

 private:
  // Returns false if every edge was settled already.
  bool halve(std::vector<Vertex>& vertices) {
    Points sources;
    bool has_work = false;
    for (std::size_t i = 1; i < vertices.size(); ++i) {
      has_work = has_work || vertices[i].edge != Edge::kSettled;
      if (vertices[i].edge != Edge::kStored) continue;
      sources.push_back(halfway(from_, vertices[i - 1].source, vertices[i].source));
    }
    if (!has_work) return false;
    const std::vector<std::optional<Point>> images = to_degrees_(sources);
    std::vector<Vertex> finer;
    std::size_t next = 0;
    for (Vertex vertex : vertices) {
      if (vertex.edge != Edge::kSettled) {
        const Vertex& start = finer.back();
        const bool is_stored = vertex.edge == Edge::kStored;
        const Point source = is_stored ? sources[next] : Point{};
        const std::optional<Point> middle =
            is_stored ? images[next++] : halfway(kSphere, start.image, vertex.image);
        const Edge before = vertex.edge;
        vertex.edge = middle ? judged(start, *middle, vertex) : Edge::kSettled;
        if (vertex.edge == before) {
          has_run_out_ = has_run_out_ || vertices_left_-- == 0;
          if (has_run_out_) return false;
          finer.push_back({source, *middle, before});
        }
      }
      finer.push_back(vertex);
    }
    vertices = std::move(finer);
    return true;
  }

  // Returns the edge's new state. The caller halves an edge whose state has not changed.
  Edge judged(const Vertex& start, Point middle, const Vertex& end) const {
    const Curve curve{start.image, middle, end.image};
    const Arc arc{to_vector(curve.from), to_vector(curve.to)};
    const Vector3 on_curve = to_vector(middle);
    const double stray = curve.stray();
    const double bend = separation(kSphere, on_curve, nearest_on(kSphere, arc, on_curve));
    const double unseen = kCentimetre * std::pow(curve.degrees() / kLongestEdge, 3);
    const double from_zone = test_.distance_to(arc) - test_.zone_radius() - 2 * bend - unseen;
    const double clearance = std::max(test_.clearance(arc) - 2 * bend - unseen, from_zone - r_);
    if (clearance > 4 * kCentimetre) {
      const double allowed = std::min(clearance / 2, 0.8e-4 * from_zone);
      return stray + unseen <= std::max(kCentimetre, allowed) ? Edge::kSettled : end.edge;
    }
    if (end.edge == Edge::kStored && !from_.on_earth()) {
      return pieces_in(from_, start.source, end.source) <= 1 ? Edge::kArc : Edge::kStored;
    }
    const bool is_straight = stray <= kCentimetre && curve.degrees() <= kLongestEdge;
    return is_straight && keeps_distances(curve, arc, stray) ? Edge::kSettled : end.edge;
  }

  // A device picks the nearest point on the sphere, and measures on the spheroid. From afar, a tiny
  // kink moves that point a long way along the line, and the distance changes with it.
  bool keeps_distances(const Curve& curve, const Arc& arc, double stray) const {
    // A device takes an edge this short for a great circle, which is exact.
    if (curve.degrees() <= 0.99 * kDegreesPiece) return true;
    const double distance = std::min(r_, test_.known_distance() + test_.zone_radius());
    const double angle = std::min(distance / kSphere.least_radius, 1.57);
    const double kink = 4 * stray / separation(kSphere, arc.from, arc.to);
    const double way = kSphere.least_radius * std::tan(angle) * kink;
    // The spheroid is least like a sphere at the equator.
    const double slope = 0.01 * std::pow(std::min(1.0, direction(curve.middle.y).x + angle), 2);
    return way * slope <= kCentimetre / 2;
  }

  const Surface& from_;
  const PointMap& to_degrees_;
  double r_;
  NearerTest test_;
  std::size_t vertices_left_;
  bool has_run_out_ = false;
};

// Calls convert(vertices, is_ring) for each path and ring, and leaves out those that vanish.
template <typename Convert>
Shape converted_by(const Shape& shape, Convert convert) {
  Shape result;
  for (const Path& path : shape.paths) {
    Path image = convert(path, false);
    if (!image.empty()) result.paths.push_back(std::move(image));
  }
  for (const Polygons& part : parts_of(shape.polygons)) {
    Polygons image{{convert(part.shells[0], true)}};
    if (image.shells[0].empty()) continue;
    for (const Hole& hole : part.holes) {
      Ring ring = convert(hole.ring, true);
      if (!ring.empty()) image.holes.push_back({0, std::move(ring)});
    }
    append(result.polygons, image);
  }
  return result;
}

// The whole turns that bring the middle of the points within 180 degrees of Greenwich.
Point turns_onto_map(const Points& points) {
  const Box box = bounding_box(points);
  return {-360 * std::rint((box.low.x + box.high.x) / 720), 0};
}

// Lets the longitudes run on past the antimeridian. A line that winds on round the globe is cut,
// because clients take longitudes only up to 360.
void add_unwrapped(Path path, std::vector<Path>& paths) {
  for (std::size_t i = 1; i < path.size(); ++i) {
    path[i].x = longitude_near(path[i].x, path[i - 1].x);
  }
  Point turns = turns_onto_map(path);
  paths.emplace_back();
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (std::abs((path[i] + turns).x) > 360) {
      turns = turns_onto_map({path[i]});
      if (i > 0) paths.push_back({path[i - 1] + turns});
    }
    paths.back().push_back(path[i] + turns);
  }
}

}  // namespace

std::optional<Shape> in_degrees(const Surface& from, const Shape& shape, const PointMap& to_degrees,
                                const Audience& audience, std::size_t most_added) {
  if (from.kind == Surface::kDegrees) {
    return converted_by(shape, [&](const Points& vertices, bool /*is_ring*/) {
      return images_of(mapped(vertices, to_degrees, Edge::kSettled));
    });
  }
  Densifier densifier(from, shape, to_degrees, audience, most_added);
  Shape dense = converted_by(shape, [&](Points vertices, bool is_ring) {
    if (is_ring) vertices.push_back(Point(vertices.front()));
    Points images = densifier.densified(vertices);
    if (is_ring && images.size() > 1 && images.front() == images.back()) images.pop_back();
    return images;
  });
  if (densifier.has_run_out()) return std::nullopt;
  Shape result;
  for (Path& path : dense.paths) add_unwrapped(std::move(path), result.paths);
  for (const Polygons& part : parts_of(unwrapped(dense.polygons))) {
    append(result.polygons, shifted(part, turns_onto_map(part.shells[0])));
  }
  return result;
}

}  // namespace nvdd
