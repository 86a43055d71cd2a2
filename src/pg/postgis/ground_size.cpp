#include "pg/postgis/ground_size.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>

#include "core/base/defaults.hpp"
#include "core/cells/public.hpp"
#include "core/earth/sphere.hpp"
#include "pg/base/settings.hpp"

namespace nvdd::pg {
namespace {

constexpr Surface kPlane{};

// How much ground one unit of a map covers.
struct Scale {
  double area;   // of a square unit, in square metres
  double least;  // in metres, along the direction in which it is shortest
};

// In metres from the middle of WGS 84's spheroid.
Vector3 in_space(Point lon_lat) {
  constexpr double kEquatorialRadius = 6378137;
  constexpr double kEccentricitySquared = 6.69437999014e-3;
  const Vector3 up = to_vector(lon_lat);
  const double radius = kEquatorialRadius / std::sqrt(1 - kEccentricitySquared * up.z * up.z);
  return radius * Vector3{up.x, up.y, (1 - kEccentricitySquared) * up.z};
}

std::optional<Scale> scale_at(const System& system, Point point) {
  constexpr double kStep = 16;
  const std::optional<Points> images = with_catalog_first([&] {
    return on_wgs84(system.srid, {point, point + Point{kStep, 0}, point + Point{0, kStep}});
  });
  if (!images) return std::nullopt;
  const Vector3 origin = in_space((*images)[0]);
  const Vector3 along_x = (1 / kStep) * (in_space((*images)[1]) - origin);
  const Vector3 along_y = (1 / kStep) * (in_space((*images)[2]) - origin);
  const double area = norm(cross(along_x, along_y));
  // Far off its map, a projection may give any value instead of an error.
  if (!(area > 1e-6 && area < 1e7)) return std::nullopt;
  // The image of a unit circle is an ellipse, and this is its longer half-axis.
  const double squares = dot(along_x, along_x) + dot(along_y, along_y);
  const double longest =
      (std::sqrt(squares + 2 * area) + std::sqrt(std::max(0.0, squares - 2 * area))) / 2;
  return Scale{area, area / longest};
}

// Where the ground cannot be measured, the projection's own word counts.
Scale scale_or_declared(const System& system, Point point) {
  const double metres = unit_of(system).metres.value_or(1);
  return scale_at(system, point).value_or(Scale{metres * metres, metres});
}

// The cells of a map in metres or feet only ever grow, however much ground its unit covers.
int level_for(const System& system, double area_of_unit) {
  const double metres =
      std::min(std::sqrt(area_of_unit), unit_of(system).metres.value_or(INFINITY));
  return level_of(kPlane, kDefaultIota / metres);
}

// Asking PROJ for each row would be slow. So each large square of a map is measured once. In most
// squares, all default cells have the same level.
struct Levels {
  int least;
  bool are_all_alike;
};
std::map<std::tuple<std::int32_t, double, double>, Levels> measured_squares;

Levels measure_square(const System& system, const Box& square) {
  double least = INFINITY;
  double most = 0;
  for (const double x : {0.0, 0.5, 1.0}) {
    for (const double y : {0.0, 0.5, 1.0}) {
      const Point size = square.high - square.low;
      const std::optional<Scale> scale =
          scale_at(system, square.low + Point{x * size.x, y * size.y});
      if (!scale) return {level_for(system, 1e7), /*are_all_alike=*/false};
      least = std::min(least, scale->area);
      most = std::max(most, scale->area);
    }
  }
  const double unseen = std::min(most - least, least) / 2 + 1e-6 * least;
  const int level = level_for(system, most + unseen);
  return {level, level == level_for(system, least - unseen)};
}

Levels levels_near(const System& system, Point position) {
  constexpr int kLevelOfSquares = 34;  // 131,072 units wide
  constexpr std::size_t kMostSquares = 100000;
  const Box square = cell_at_level(kPlane, position, kLevelOfSquares);
  const std::tuple key{system.srid, square.low.x, square.low.y};
  const auto found = measured_squares.find(key);
  if (found != measured_squares.end()) return found->second;
  if (measured_squares.size() == kMostSquares) measured_squares.clear();
  const Levels levels = measure_square(system, square);
  return measured_squares[key] = levels;
}

// If only one half were large enough, whoever sent the whole would be known to be in the other.
bool are_both_halves_enough(const System& system, Point position, int level) {
  const Box whole = cell_at_level(kPlane, position, level + 1);
  const auto is_enough = [&](double share) {
    const Box half = cell_at_level(kPlane, whole.low + share * (whole.high - whole.low), level);
    return level_for(system, scale_or_declared(system, 0.5 * (half.low + half.high)).area) <= level;
  };
  return is_enough(0.25) && is_enough(0.75);
}

bool is_projected(const System& system) { return system.srid != 0 && !system.surface.on_earth(); }

}  // namespace

double default_iota(const System& system, Point position) {
  require_not_degrees(system, position, kDefaultIota);
  if (!is_projected(system)) return kDefaultIota;
  kPlane.check_position(position);
  const Levels levels = levels_near(system, position);
  int level = levels.least;
  while (!levels.are_all_alike && !are_both_halves_enough(system, position, level)) ++level;
  return kDefaultIota * std::sqrt(std::ldexp(1, level - level_of(kPlane, kDefaultIota)));
}

double default_iota(const System& system, const std::vector<Path>& paths) {
  if (system.surface.on_earth()) return kDefaultIota;
  double largest = 0;
  Box cell{};
  for (const Path& path : paths) {
    for (const Point vertex : path) {
      if (cell.low.x < vertex.x && vertex.x < cell.high.x && cell.low.y < vertex.y &&
          vertex.y < cell.high.y) {
        continue;
      }
      const double iota = default_iota(system, vertex);
      cell = public_cell(system.surface, vertex, iota);
      largest = std::max(largest, iota);
    }
  }
  return largest;
}

double units_covering(const System& system, const Box& cell, double metres) {
  if (!is_projected(system)) return metres;
  double least = INFINITY;
  for (const Point corner : corners_of(cell)) {
    least = std::min(least, scale_or_declared(system, corner).least);
  }
  if (unit_of(system).is_metre_grid && least >= 0.95) return metres;
  // Only the first bits are kept, so that the last digits of PROJ make no difference.
  const double units = 1.005 * metres / least;
  const double step = std::ldexp(1, std::ilogb(units) - 4);
  return step * std::ceil(units / step);
}

}  // namespace nvdd::pg
