// Bounds the search for the nearest places, for a zone that is far from all of them.
//
// The box around such a zone can hold most of a city, of which only the near edge matters. So the
// places that matter are put in a circle that just touches that edge. An index can then be read
// outward from the circle's centre, until the rows are beyond the circle.
//
//   const Points known = nearest_k_of_either(surface, middle_of(surface, zone), sample, more, k);
//   const auto needed = circle_of_nearest(surface, zone, 0, known, geodesics);
//   const auto in_index = circle_around(index_surface, outline_in_index, needed->bearing);
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "core/earth/circle.hpp"
#include "core/earth/geodesics.hpp"

namespace nvdd {

// In metres. Up to this distance, the chords by which a geography index orders its rows are within
// 400 m of the way over the Earth. The gap grows with the cube of the distance.
inline constexpr double kFarthestForOrder = 7e5;
// Each circle may read three times the rows of the last. After this many, narrowing.hpp is quicker.
inline constexpr int kMostCircles = 4;

// Takes the k places nearest to `from` out of each list, and returns the better of the two sets,
// nearest first. It returns no places if both lists are too short. The lists are not merged,
// because one place may be in both, and must not count twice. Places that are NaN are left out.
Points nearest_k_of_either(const Surface& surface, Point from, const Points& some,
                           const Points& others, std::size_t k);

struct TouchingCircle {
  Circle circle;
  double bearing;  // from the centre to where the circle must be tight, in degrees
};

// A circle that holds the k nearest places of every point within `reach` of the zone.
// `known_places` are any k places, of which the first should be the nearest. Returns nothing if the
// circle would reach a pole or take in a hemisphere.
std::optional<TouchingCircle> circle_of_nearest(const Surface& surface, const Box& zone,
                                                double reach, const Points& known_places,
                                                Geodesics& geodesics);

// Gives the points of a smooth, closed curve at some bearings, or nothing if one is missing.
using Outline = std::function<std::optional<Points>(const std::vector<double>& bearings)>;

// A circle of the surface that holds the outline, and all but touches it at `bearing`. An index
// measures in coordinates of its own, in which a true circle is an oval.
std::optional<Circle> circle_around(const Surface& surface, const Outline& outline, double bearing);

}  // namespace nvdd
