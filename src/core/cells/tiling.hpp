// The tilings that a key lays over the plane and the globe. Both are a stored format: a change to
// any arithmetic here changes what users have stored, and shows observers a second tiling.
//
// This is format 1; sql/keyed.sql holds its test vectors.
//
// Fractions. For a number `part`, take the 32-byte BLAKE2b of the empty message under the key, with
// the personalization "nvdd tiling 1". The salt is iota as a double, then `part` as a 64-bit
// integer, both little-endian. A key over 64 bytes is first replaced by its 64-byte BLAKE2b. The
// top 53 bits of each little-endian 64-bit word give the fractions f0, f1, f2 in [0, 1).
//
// The plane (part -1) is a grid of squares of side sqrt(pi) iota. It is shifted by (f1, f2)
// squares, and then turned by f0 of a full turn about the origin.
//
// The globe is a sphere with the spheroid's least radius of curvature, in whole metres. Let a be
// iota as an angle, and h = sqrt(pi) a. Bands of height h start at latitude -90 + a + f0 h (part
// -2), and stop at least a short of the north pole. Band i, from 0, is cut into as many equal cells
// as have the area h^2, starting f0 of a cell (part i) east of -180. What is left at each pole is
// one round cell of up to 7.7 times that area. Geometry and geography have the same cells.
//
// The space has equal angles, with its first edge along a side of the cell. Each edge is r beyond
// the cell, plus a margin, and all move out further if a strip would cut the cell.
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
