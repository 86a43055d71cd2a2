#include "core/crowds/tracts.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "core/base/interrupt.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"

namespace nvdd {
namespace {

// Rows that overlap by less than this share of their size only touch: that is their rounding.
constexpr double kTouch = 1e-7;

double least_side(const Box& box) {
  return std::min(box.high.x - box.low.x, box.high.y - box.low.y);
}

double area_of(const Box& box) { return (box.high.x - box.low.x) * (box.high.y - box.low.y); }

// Whether the line of an edge of `a`, which runs counter-clockwise, has all of `b` beyond it.
bool parts_from(const Ring& a, const Ring& b, double depth) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Point along = a[next_index(i, a.size())] - a[i];
    const double most = depth * length(along);
    const auto is_beyond = [&](Point vertex) { return cross(along, vertex - a[i]) <= most; };
    if (most > 0 && std::all_of(b.begin(), b.end(), is_beyond)) return true;
  }
  return false;
}

// For patches whose boxes overlap.
bool do_overlap(const Patch& a, const Patch& b, const SharedArea& shared_area) {
  const bool has_box = a.shape.shells.empty() || b.shape.shells.empty();
  if (a.shape.shells.empty() && b.shape.shells.empty()) return true;
  if (!a.is_convex || !b.is_convex) {
    return shared_area(a.polygon(), b.polygon()) >
           kTouch * std::min(area_of(a.box), area_of(b.box));
  }
  const auto are_apart = [&](const Polygons& one, const Polygons& other) {
    const double depth = kTouch * std::min(least_side(a.box), least_side(b.box));
    return parts_from(one.shells[0], other.shells[0], depth) ||
           parts_from(other.shells[0], one.shells[0], depth);
  };
  return has_box ? !are_apart(a.polygon(), b.polygon()) : !are_apart(a.shape, b.shape);
}

}  // namespace

bool is_plainly_convex(const Polygons& polygons) {
  if (polygons.shells.size() != 1 || !polygons.holes.empty()) return false;
  const Ring& ring = polygons.shells[0];
  std::size_t left_turns = 0;
  std::size_t right_turns = 0;
  std::size_t reversals = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Point before = ring[i] - ring[previous_index(i, ring.size())];
    const Point after = ring[next_index(i, ring.size())] - ring[i];
    left_turns += cross(before, after) > 0 ? 1 : 0;
    right_turns += cross(before, after) < 0 ? 1 : 0;
    reversals += (before < Point{0, 0}) != (after < Point{0, 0}) ? 1 : 0;
  }
  return reversals == 2 && std::max(left_turns, right_turns) == ring.size();
}

void Tracts::add_area(const Polygons& polygons, double weight) {
  tracts_.push_back({bounds_of(surface_, polygons), counted(weight, total_)});
  // A row where nobody lives need only be on the map.
  if (tracts_.back().people == 0) return;
  for (Polygons& part : parts_of(polygons)) {
    Ring& shell = part.shells[0];
    Patch patch{bounding_box(shell), {}, is_plainly_convex(part), tracts_.size() - 1};
    make_counter_clockwise(shell);
    if (!patch.is_convex || !is_upright_rectangle(shell)) patch.shape = std::move(part);
    patches_.push_back(std::move(patch));
  }
}

void Tracts::add_point(Point point, double weight) {
  surface_.check_vertex(point);
  points_.push_back({normalized(surface_, {point, point}), counted(weight, total_)});
}

// For each row, the first of those that it is joined to by overlaps.
std::vector<std::size_t> Tracts::leaders(const SharedArea& shared_area) const {
  std::vector<std::size_t> leader(tracts_.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto first_of = [&](std::size_t row) {
    while (leader[row] != row) row = leader[row] = leader[leader[row]];
    return row;
  };
  for (const Patch& patch : patches_) {
    poll_interrupt();
    const Box inside = grown({}, patch.box, -kTouch * least_side(patch.box));
    tree_.for_each_meeting(inside, [&](std::size_t index) {
      const Patch& other = patches_[index];
      // Each pair once, from the smaller.
      if (std::pair(least_side(other.box), &other) <= std::pair(least_side(patch.box), &patch)) {
        return;
      }
      const std::size_t a = first_of(patch.tract);
      const std::size_t b = first_of(other.tract);
      if (a != b && do_overlap(patch, other, shared_area)) leader[std::max(a, b)] = std::min(a, b);
    });
  }
  for (std::size_t row = 0; row < leader.size(); ++row) leader[row] = first_of(row);
  return leader;
}

void Tracts::place_points() {
  std::map<std::size_t, Region> regions;
  for (const Tract& point : points_) {
    poll_interrupt();
    Tract* holder = nullptr;
    tree_.for_each_meeting(point.box, [&](std::size_t index) {
      const Patch& patch = patches_[index];
      if (regions.count(index) == 0) {
        regions.try_emplace(index, surface_, patch.polygon(), Region::kManyPoints);
      }
      if (regions.at(index).covers_beyond(point.box.low)) holder = &tracts_[patch.tract];
    });
    if (holder == nullptr) {
      tracts_.push_back(point);
    } else {
      holder->people += point.people;
    }
  }
  points_ = {};
}

bool Tracts::settle(const SharedArea& shared_area) {
  std::vector<Box> boxes(patches_.size());
  for (std::size_t i = 0; i < boxes.size(); ++i) boxes[i] = patches_[i].box;
  tree_ = BoxTree(boxes);
  std::vector<std::size_t> tract_of = leaders(shared_area);

  // The boxes of the rows of each tract that has several.
  std::map<std::size_t, Polygons> joined_rows;
  std::size_t count = 0;
  for (std::size_t row = 0; row < tract_of.size(); ++row) {
    if (tract_of[row] == row) {
      tracts_[count] = tracts_[row];
      tract_of[row] = count++;
      continue;
    }
    tract_of[row] = tract_of[tract_of[row]];
    Tract& tract = tracts_[tract_of[row]];
    tract.people += tracts_[row].people;
    std::vector<Ring>& rows = joined_rows[tract_of[row]].shells;
    if (rows.empty()) rows.push_back(corners_of(tract.box));
    rows.push_back(corners_of(tracts_[row].box));
  }
  tracts_.resize(count);
  for (Patch& patch : patches_) patch.tract = tract_of[patch.tract];

  constexpr double kFarLarger = 16;
  bool has_sprawl = false;
  for (const auto& [number, rows] : joined_rows) {
    const Box& box = tracts_[number].box = bounds_of(surface_, rows);
    has_sprawl |= std::all_of(rows.shells.begin(), rows.shells.end(), [&box](const Ring& row) {
      return area_of(box) > kFarLarger * signed_area(row);
    });
  }
  place_points();
  return has_sprawl;
}

}  // namespace nvdd
