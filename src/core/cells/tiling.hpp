// The tilings that a key lays over the plane and the globe. Both are a stored format: a change to
// any arithmetic here changes what users have stored, and shows observers a second tiling.
#pragma once

#include <string_view>

#include "core/earth/surface.hpp"
#include "core/geometry/ring.hpp"

namespace nvdd {

// A cell of a grid of squares with area pi iota^2, which the key turns and shifts.
class PlaneCell {
 public:
  PlaneCell(Point position, double iota, std::string_view key);

  // The square about its own centre, along the grid's axes.
  Ring local_square() const;
  Point from_local(Point local) const;
  // Neighbouring cells agree on their shared corners to the last bit.
  Ring corners() const;

 private:
  Point from_grid(Point grid) const;

  double side_;
  Point axis_;
  Point shift_;  // in cells
  Point index_;
};

// A cell of the globe, bounded by parallels and meridians, as a box in degrees that may run past
// +-180. Bands one square high start at a keyed latitude. Each holds as many cells of at least
// pi iota^2 as fit, from a keyed longitude. What is left at a pole is one cell, 360 degrees wide:
// wedges would meet there under every key.
Box globe_cell(const Surface& surface, Point position, double iota, std::string_view key);

// That box with great-circle edges, which stray from its parallels by at most `share` of iota.
Ring spherical_outline(const Surface& surface, const Box& cell, double iota, double share);

}  // namespace nvdd
