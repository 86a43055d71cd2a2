#include "core/endpoint/redraw.hpp"

#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/interrupt.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

// In degrees.
constexpr double kCentimetre = 9e-8;
// An edge that crosses the equator bends both ways, and its middle does not show that. Within this
// many degrees, such an edge strays by under a centimetre.
constexpr double kLongestEdge = 0.1;
// Enough for an edge round the globe. It bounds the work near a pole, and on nonsense.
constexpr int kMaxHalvings = 20;

struct Vertex {
  Point source;
  Point image;
  bool has_settled_edge;  // whether the edge that ends here needs no more vertices
};

std::vector<Vertex> mapped(const Points& points, const PointMap& to_degrees) {
  const std::vector<std::optional<Point>> images = to_degrees(points);
  std::vector<Vertex> vertices;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (images[i]) vertices.push_back({points[i], *images[i], vertices.empty()});
  }
  return vertices;
}

Points images_of(const std::vector<Vertex>& vertices) {
  Points images(vertices.size());
  for (std::size_t i = 0; i < images.size(); ++i) images[i] = vertices[i].image;
  return images;
}

bool is_straight(Point from, Point middle, Point to) {
  const auto offset = [middle](Point end) {
    return Point{longitude_near(end.x, middle.x), end.y} - middle;
  };
  const Point stray = nearest_on_segment(offset(from), offset(to), {0, 0});
  return length({stray.x * direction(middle.y).x, stray.y}) <= kCentimetre &&
         length(offset(to) - offset(from)) <= kLongestEdge;
}

Path followed(const Surface& from, const Path& path, const PointMap& to_degrees) {
  std::vector<Vertex> vertices = mapped(path, to_degrees);
  for (int round = 0; round < kMaxHalvings; ++round) {
    poll_interrupt();
    Points middles;
    for (std::size_t i = 1; i < vertices.size(); ++i) {
      if (vertices[i].has_settled_edge) continue;
      middles.push_back(halfway(from, vertices[i - 1].source, vertices[i].source));
    }
    if (middles.empty()) break;
    const std::vector<std::optional<Point>> images = to_degrees(middles);
    std::vector<Vertex> finer;
    std::size_t next = 0;
    for (Vertex vertex : vertices) {
      if (!vertex.has_settled_edge) {
        const std::optional<Point>& image = images[next];
        vertex.has_settled_edge = !image || is_straight(finer.back().image, *image, vertex.image);
        if (!vertex.has_settled_edge) finer.push_back({middles[next], *image, false});
        ++next;
      }
      finer.push_back(vertex);
    }
    vertices = std::move(finer);
  }
  return images_of(vertices);
}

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

}  // namespace

Shape redrawn(const Surface& from, const Shape& shape, const PointMap& to_degrees) {
  Shape result = converted_by(shape, [&](Points vertices, bool is_ring) {
    if (is_ring) vertices.push_back(Point(vertices.front()));
    Points images = followed(from, vertices, to_degrees);
    if (is_ring && images.size() > 1 && images.front() == images.back()) images.pop_back();
    return images;
  });
  for (Path& path : result.paths) {
    for (std::size_t i = 1; i < path.size(); ++i) {
      path[i].x = longitude_near(path[i].x, path[i - 1].x);
    }
    const Point turns = turns_onto_map(path);
    for (Point& vertex : path) vertex = vertex + turns;
  }
  Polygons polygons;
  for (const Polygons& part : parts_of(unwrapped(result.polygons))) {
    append(polygons, shifted(part, turns_onto_map(part.shells[0])));
  }
  result.polygons = std::move(polygons);
  return result;
}

Shape with_vertices_mapped(const Shape& shape, const PointMap& to_degrees) {
  return converted_by(shape, [&](const Points& vertices, bool /*is_ring*/) {
    return images_of(mapped(vertices, to_degrees));
  });
}

}  // namespace nvdd
