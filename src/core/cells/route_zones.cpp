#include "core/cells/route_zones.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"
#include "core/cells/public.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/frame.hpp"
#include "core/geometry/box_tree.hpp"

namespace nvdd {
namespace {

// An edge whose box has more cells than this touches too many.
constexpr std::size_t kMostCellsInBox = kMostRouteZones * kMostRouteZones;
constexpr int kStepsOfALongEdge = 64;
// How far a zone reaches beyond its cell, at least, as a share of the cell's size.
constexpr double kLeastAllowance = 1.0 / 128;
// A hull that only grazes a cell does not touch it.
constexpr double kGraze = 1e-6;

using Cells = std::vector<Box>;

Point centre_of(const Box& box) { return 0.5 * box.low + 0.5 * box.high; }

Box moved_east(const Box& box, double degrees) {
  return {box.low + Point{degrees, 0}, box.high + Point{degrees, 0}};
}

Box shrunk(const Box& box) {
  const Point graze = kGraze * (box.high - box.low);
  return {box.low + graze, box.high - graze};
}

struct InRows {
  bool operator()(const Box& a, const Box& b) const {
    return std::pair(a.low.y, a.low.x) < std::pair(b.low.y, b.low.x);
  }
};

// Calls find(point) with the point on the map, and moves the cell back to where the point was.
template <typename Find>
Box cell_of(const Surface& surface, Point point, Find find) {
  const bool is_beyond = surface.kind == Surface::kDegrees && std::abs(point.x) > 180;
  const double turn = is_beyond ? std::copysign(360.0, point.x) : 0;
  return moved_east(find({point.x - turn, point.y}), turn);
}

void check_path(const Surface& surface, const Path& path) {
  Point from = path[0];
  for (const Point to : path) {
    surface.check_vertex(to);
    if (surface.kind == Surface::kSphere && std::abs(from.y + to.y) < 1e-4 &&
        norm(to_vector(from) + to_vector(to)) < 1e-6) {
      throw Error(kInvalidParameter, "the route joins two opposite points of the Earth",
                  "Add a vertex between them, to say which way it goes.");
    }
    from = to;
  }
}

Cells cells_of_vertices(const Surface& surface, const Path& path, double iota) {
  Cells cells;
  for (const Point vertex : path) {
    if (!cells.empty() && holds(shrunk(cells.back()), {vertex, vertex})) continue;
    poll_interrupt();
    cells.push_back(
        cell_of(surface, vertex, [&](Point point) { return public_cell(surface, point, iota); }));
  }
  return cells;
}

void coarsen(const Surface& surface, Cells& cells, int level) {
  for (Box& cell : cells) {
    cell = cell_of(surface, centre_of(cell),
                   [&](Point point) { return cell_at_level(surface, point, level); });
  }
  cells.erase(std::unique(cells.begin(), cells.end(), is_same), cells.end());
}

// Whether a box that slides and stretches from `from` to `to` ever meets the cell.
bool hull_meets(const Box& from, const Box& to, const Box& cell) {
  double first = 0;
  double last = 1;
  // A gap must not be positive. It changes at an even rate on the way.
  const auto require_closed = [&](double at_start, double at_end) {
    if (at_start > 0) first = std::max(first, at_end > 0 ? 2 : at_start / (at_start - at_end));
    if (at_end > 0 && at_start <= 0) last = std::min(last, at_start / (at_start - at_end));
  };
  for (const auto axis : {&Point::x, &Point::y}) {
    require_closed(from.low.*axis - cell.high.*axis, to.low.*axis - cell.high.*axis);
    require_closed(cell.low.*axis - from.high.*axis, cell.low.*axis - to.high.*axis);
  }
  return first <= last;
}

// Gathers the cells of one level.
class Level {
 public:
  Level(const Surface& surface, int level) : surface_(surface), level_(level) {}

  // Returns false if there are now too many.
  bool add_path(const Cells& path) {
    for (std::size_t i = 0; i < path.size(); ++i) {
      const auto [from, to] = std::minmax(path[i > 0 ? i - 1 : 0], path[i], InRows());
      if (!edges_.insert({from.low, to.low}).second) continue;
      if (!add_edge(from, to) || cells_.size() > kMostRouteZones) return false;
    }
    return true;
  }

  Cells zones() const {
    Cells zones;
    for (const Box& cell : cells_) {
      const Point allowance = kLeastAllowance * (cell.high - cell.low);
      zones.push_back(surface_.kind == Surface::kSphere
                          ? grown(surface_, cell, allowed_stray() * surface_.least_radius)
                          : Box{cell.low - allowance, cell.high + allowance});
    }
    return zones;
  }

 private:
  // In radians: how far a great circle may leave the cells. It leaves large ones by a larger share.
  double allowed_stray() const {
    const double size = std::sqrt(std::ldexp(2 * kPi, level_));
    return size * std::clamp(8 * size, kLeastAllowance, 0.25);
  }

  bool add_edge(const Box& from, Box to) {
    if (surface_.kind != Surface::kSphere) return add_hull(from, to);
    to = moved_east(to, longitude_near(centre_of(to).x, centre_of(from).x) - centre_of(to).x);
    const Box both = joined(from, to);
    const Point size = kRadiansPerDegree * (both.high - both.low);
    const double widest = direction(std::max({both.low.y, -both.high.y, 0.0})).x;
    // A great circle strays no farther than this from the line that is straight in degrees.
    const double stray = size.x * (2 * size.y + size.x * widest) / 6;
    return stray <= allowed_stray() ? add_hull(from, to) : add_long_edge(from, to);
  }

  bool add_hull(const Box& from, const Box& to) {
    const Box box = normalized(surface_, joined(shrunk(from), shrunk(to)));
    const std::optional<Cells> cells = cells_over(surface_, box, level_, kMostCellsInBox);
    for (const Box& cell : cells.value_or(Cells())) {
      for (const double turn : {0.0, -360.0, 360.0}) {
        const Box copy = moved_east(cell, surface_.on_earth() ? turn : 0);
        if (!hull_meets(shrunk(from), shrunk(to), copy)) continue;
        cells_.insert(surface_.kind == Surface::kDegrees ? copy : cell);
      }
    }
    return cells.has_value();
  }

  // Every chord between the two cells stays near the chord between their middles.
  bool add_long_edge(const Box& from, const Box& to) {
    const Vector3 start = to_vector(middle_of(surface_, from));
    const Vector3 way = to_vector(middle_of(surface_, to)) - start;
    double reach = 0;
    for (const Point corner : corners_of(from)) {
      reach = std::max(reach, norm(to_vector(corner) - start));
    }
    for (const Point corner : corners_of(to)) {
      reach = std::max(reach, norm(to_vector(corner) - (start + way)));
    }
    reach += norm(way) / (2 * kStepsOfALongEdge);
    for (int step = 0; step < kStepsOfALongEdge; ++step) {
      const Vector3 middle = start + ((step + 0.5) / kStepsOfALongEdge) * way;
      const double squared = dot(middle, middle) - reach * reach;
      const double degrees = squared > 0 ? angle_of({std::sqrt(squared), reach}) : 360;
      // The zones reach beyond their cells, and so hold the rest.
      const double metres =
          std::max(0.0, degrees * kRadiansPerDegree - allowed_stray()) * surface_.least_radius;
      const Point point = to_lon_lat(middle);
      const std::optional<Cells> cells =
          cells_over(surface_, grown(surface_, {point, point}, metres), level_, kMostCellsInBox);
      if (!cells) return false;
      for (const Box& cell : *cells) {
        if (is_near(surface_, cell, point, metres)) cells_.insert(cell);
      }
      if (cells_.size() > kMostRouteZones) return false;
    }
    return true;
  }

  const Surface& surface_;
  int level_;
  std::set<Box, InRows> cells_;
  std::set<std::pair<Point, Point>> edges_;  // that have been added, by the corners of their cells
};

}  // namespace

std::vector<Box> route_zones(const Surface& surface, const std::vector<Path>& paths, double iota) {
  std::vector<Cells> route;
  route.reserve(paths.size());
  for (const Path& path : paths) {
    check_path(surface, path);
    route.push_back(cells_of_vertices(surface, path, iota));
  }
  if (route.empty()) return {};
  for (int number = level_of(surface, iota);; ++number) {
    poll_interrupt();
    Level level(surface, number);
    const auto fits = [&](const Cells& path) { return level.add_path(path); };
    if (std::all_of(route.begin(), route.end(), fits)) return level.zones();
    for (Cells& path : route) coarsen(surface, path, number + 1);
  }
}

}  // namespace nvdd
