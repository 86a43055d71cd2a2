#include "core/publish/mask.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "core/base/bytes.hpp"
#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"
#include "core/earth/box.hpp"
#include "core/earth/region.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

constexpr int kMaxDraws = 10000000;
constexpr int kMaxRefused = 1000000;

struct Part {
  Box box;
  Polygons polygon;
};

std::vector<Part> sorted_parts(const Surface& surface, const Polygons& zone) {
  std::vector<Part> parts;
  for (const Polygons& part : parts_of(zone)) parts.push_back({bounds_of(surface, part), part});
  std::stable_sort(parts.begin(), parts.end(), [](const Part& a, const Part& b) {
    return std::tie(a.box.low, a.box.high) < std::tie(b.box.low, b.box.high);
  });
  return parts;
}

std::string message_of(const std::vector<Part>& parts, std::string_view label) {
  std::string message = "nvdd mask 1";
  for (const Part& part : parts) {
    for (const double side : {part.box.low.x, part.box.low.y, part.box.high.x, part.box.high.y}) {
      std::array<char, sizeof(double)> bytes;
      store_little(bytes.data(), side + 0.0);  // -0 is 0
      message.append(bytes.data(), bytes.size());
    }
  }
  return message.append(label);
}

// How much a box's coordinates shrink at a latitude.
double narrowing(const Surface& surface, double y) {
  return surface.on_earth() ? direction(y).x : 1;
}

double widest_narrowing(const Surface& surface, const Box& box) {
  return narrowing(surface, std::clamp(0.0, box.low.y, box.high.y));
}

// Draws from the parts' boxes until a point falls in its part, and is taken.
template <typename IsTaken>
std::optional<Point> first_draw(const Surface& surface, const Polygons& zone,
                                std::string_view label, IsTaken is_taken) {
  const std::vector<Part> parts = sorted_parts(surface, zone);
  std::vector<Region> regions;
  std::vector<double> running_area;
  double total = 0;
  for (const Part& part : parts) {
    const Point size = part.box.high - part.box.low;
    regions.emplace_back(surface, part.polygon, Region::kManyPoints);
    running_area.push_back(total += size.x * size.y * widest_narrowing(surface, part.box));
  }
  Random random(message_of(parts, label));
  int refused = 0;
  for (int draw = 0; refused < kMaxRefused && total > 0 && draw < kMaxDraws; ++draw) {
    poll_interrupt();
    const auto index = static_cast<std::size_t>(
        std::upper_bound(running_area.begin(), running_area.end() - 1, total * random.fraction()) -
        running_area.begin());
    const Box& box = parts[index].box;
    Point point{random.between(box.low.x, box.high.x), random.between(box.low.y, box.high.y)};
    if (random.fraction() * widest_narrowing(surface, box) >= narrowing(surface, point.y)) continue;
    if (surface.on_earth() && point.x > 180) point.x -= 360;
    if (!regions[index].covers(point)) continue;
    if (is_taken(point)) return point;
    ++refused;
  }
  if (refused == 0) throw Error(kInvalidParameter, "zone has no area");
  return std::nullopt;
}

}  // namespace

Point mask(const Surface& surface, const Polygons& zone, std::string_view label) {
  return first_draw(surface, zone, label, [](Point /*any*/) { return true; }).value();
}

Point mask_within(const Surface& surface, const Polygons& zone, std::string_view label,
                  const Surface& land_surface, const Polygons& land) {
  if (land.shells.empty()) {
    throw Error(kInvalidParameter, "within has no area", "It must hold polygons.");
  }
  check_coordinates(land_surface, land);
  const Box box = bounds_of(surface, zone);
  const auto is_near = [&](const Ring& ring) {
    return overlap(surface, bounds_of(land_surface, ring), box);
  };
  Polygons near;
  for (Polygons& part : parts_of(land)) {
    if (!is_near(part.shells[0])) continue;
    const auto is_far = [&](const Hole& hole) { return !is_near(hole.ring); };
    part.holes.erase(std::remove_if(part.holes.begin(), part.holes.end(), is_far),
                     part.holes.end());
    append(near, part);
  }
  const Region region(land_surface, near, Region::kManyPoints);
  const auto is_on_land = [&](Point point) { return region.covers(point); };
  if (const auto pin =
          near.shells.empty() ? std::nullopt : first_draw(surface, zone, label, is_on_land)) {
    return *pin;
  }
  throw Error(kOutOfRange, "within covers none of the zone, or too little to find",
              "Take a larger zone, or land that is less finely drawn.");
}

}  // namespace nvdd
