// The rim of a zone is the outline of its box. This file has what the two walks along it share.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "core/earth/box.hpp"
#include "core/earth/geodesics.hpp"
#include "core/geometry/segment.hpp"

namespace nvdd {

// 1 or 0 for each place. Bytes are faster to set and to test than the bits of a vector<bool>.
using Marks = std::vector<unsigned char>;

// Each side, and so each piece of one, runs along a parallel or a meridian.
inline std::array<Segment, 4> sides_of_rim(const Box& zone) {
  const Ring corners = corners_of(zone);
  return {{{corners[0], corners[1]},
           {corners[1], corners[2]},
           {corners[2], corners[3]},
           {corners[3], corners[0]}}};
}

// The length of a piece of the rim, at most.
inline double length_along_rim(const Surface& surface, const Segment& piece) {
  const Point step = piece.to - piece.from;
  if (!surface.on_earth()) return length(step);
  return surface.greatest_radius * kRadiansPerDegree *
         length({step.x * direction(piece.from.y).x, step.y});
}

// How finely the walk among points tells places apart is a share of this length. On the Earth it
// stops growing with the zone, because a table's places are no farther apart around a large one.
inline double scale_of_walk(const Surface& surface, const Box& zone) {
  const double z = radius_of(surface, zone);
  return surface.on_earth() ? std::min(z, 2000.0) : z;
}

// Whether places are so far from the zone that chords cannot tell the near edge of a city from what
// lies behind it. For a default cell, that is from about 1,200 km.
inline bool is_beyond_chords(const Surface& surface, double scale, double distance) {
  return surface.on_earth() && Chords(surface).uncertainty(distance) > scale / 8 + 1;
}

// By how many radians the way to a place on the spheroid can differ from that on the sphere. It is
// small until the antipode comes near.
inline double skew_at(double degrees_away) {
  return degrees_away < 120 ? 0.01 : std::min(1.0, 0.6 / (180.5 - degrees_away));
}

// This reorders the values.
inline double kth_least(std::vector<double>& values, std::size_t k) {
  const auto kth = values.begin() + static_cast<std::ptrdiff_t>(k - 1);
  // A heap passes over most values with one comparison, if it is a small share of them.
  if (8 * k < values.size()) {
    std::partial_sort(values.begin(), kth + 1, values.end());
  } else {
    std::nth_element(values.begin(), kth, values.end());
  }
  return *kth;
}

}  // namespace nvdd
