// The zone given r of a regular n-gon, in closed form.
//
// It is 2n mirror images of one wedge, which lies between the normal of an edge, along x, and the
// ray to its next vertex. Two lines bound that: the edge moved in by r, and one side of one strip.
#pragma once

#include <cstddef>

#include "core/base/random.hpp"
#include "core/models/sectors.hpp"

namespace nvdd {

// All that the default model's shape depends on, with iota as the unit of length.
struct Proportions {
  std::size_t n;
  double r;
  double curvature;
  double margin;
};

// Without the zone's outermost margin: where the seed may go.
class Wedge {
 public:
  Wedge(const Proportions& shape, double apothem);

  // No smaller apothem gives the zone an area of pi. On a plane this one does, if one line bounds
  // the whole wedge.
  static double least_apothem(const Proportions& shape);

  double twice_area() const { return cross(on_normal_, kink_) + cross(kink_, on_ray_); }
  // Uniform over all the images.
  Point draw(const Sectors& sectors, Random& random) const;

 private:
  // Its corners after the centre. Where one line bounds it all, the first two are the same.
  Point on_normal_;
  Point kink_;
  Point on_ray_;
};

}  // namespace nvdd
