#include "core/models/uniform.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "core/geometry/trig.hpp"
#include "core/geometry/zone.hpp"
#include "core/models/sectors.hpp"

namespace nvdd {
namespace {

// All that the shape depends on, with iota as the unit of length.
struct Proportions {
  std::size_t n;
  double r;
  double curvature;
  double margin;

  bool operator==(const Proportions& other) const {
    return std::tie(n, r, curvature, margin) ==
           std::tie(other.n, other.r, other.curvature, other.margin);
  }
};

Ring regular_polygon(std::size_t n, double apothem) {
  const Sectors sectors = Sectors::equal(n, {1, 0});
  return sectors.polygon(sectors.filled(apothem));
}

// The zone given r without its outermost margin: where the seed may go.
Ring seed_region(const Proportions& shape, double apothem) {
  Ring zone = zone_given(regular_polygon(shape.n, apothem), shape.r, shape.curvature);
  for (Point& vertex : zone) vertex = (1 - shape.margin) * vertex;
  return zone;
}

// The apothem that gives the seed region an area of pi. The root of that area is close to linear
// in the apothem, so false position (the Illinois form) needs only a few steps.
double solve_apothem(const Proportions& shape) {
  const auto surplus = [&](double apothem) {
    return std::sqrt(std::max(0.0, signed_area(seed_region(shape, apothem))) / kPi) - 1;
  };
  double other = shape.r;
  double other_surplus = -1;
  double latest = 1.1 * shape.r + static_cast<double>(shape.n) / 2;
  double latest_surplus = surplus(latest);
  for (int step = 0; step < 200 && std::abs(latest_surplus) > 1e-12 * (1 + shape.r); ++step) {
    const double next =
        latest - latest_surplus * (latest - other) / (latest_surplus - other_surplus);
    const double next_surplus = surplus(next);
    if ((next_surplus > 0) == (latest_surplus > 0)) {
      other_surplus /= 2;
    } else {
      other = latest;
      other_surplus = latest_surplus;
    }
    latest = next;
    latest_surplus = next_surplus;
  }
  return latest;
}

struct SizedShape {
  explicit SizedShape(const Proportions& wanted)
      : proportions(wanted),
        apothem(solve_apothem(wanted)),
        polygon(regular_polygon(wanted.n, apothem)),
        seeds(seed_region(wanted, apothem)) {}

  Proportions proportions;
  double apothem;
  Ring polygon;
  RingSampler seeds;
};

// Row after row asks for the same proportions, and solving costs far more than a draw.
const SizedShape& sized_shape(const Proportions& proportions) {
  static std::optional<SizedShape> last;
  if (!last || !(last->proportions == proportions)) last.emplace(proportions);
  return *last;
}

// Uniform by area on the surface: a gnomonic frame enlarges areas away from its centre.
Point draw_seed(const SizedShape& shape, Random& random) {
  const double curvature = shape.proportions.curvature;
  for (;;) {
    const Point seed = shape.seeds.draw(random);
    if (curvature == 0) return seed;
    const double stretch = 1 + curvature * curvature * dot(seed, seed);
    if (random.fraction() * stretch * std::sqrt(stretch) < 1) return seed;
  }
}

}  // namespace

Layout draw_uniform(const Surface& surface, const Request& request, Random& random) {
  const double iota = request.grain();
  const Proportions proportions{static_cast<std::size_t>(request.n), request.r / iota,
                                surface.curvature() * iota, surface.margin()};
  const SizedShape& shape = sized_shape(proportions);
  const Point turn_and_scale = iota * direction(360 * random.fraction());
  Ring polygon = shape.polygon;
  for (Point& vertex : polygon) vertex = turned(vertex, turn_and_scale);
  // As in the paper, the Voronoi polygon is the shape with its edges at 1/2.
  return {std::move(polygon), turned(draw_seed(shape, random), turn_and_scale),
          2 * shape.apothem * iota};
}

}  // namespace nvdd
