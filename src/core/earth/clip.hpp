// Cuts shapes down to a box of their own coordinates, in which their edges must be straight.
#pragma once

#include "core/earth/shape.hpp"

namespace nvdd {

// The part of the shape that is in the box. A ring that leaves the box runs along the box's side
// until it comes back, so it may touch itself there. The shape may be invalid.
Shape clipped_to(const Shape& shape, const Box& box);

// Moves a point that is a rounding error past a pole onto that pole. Any other point that is off
// the map becomes NaN.
Point point_on_the_map(const Surface& surface, Point point);

// Whether every vertex is finite and, on the Earth, has a longitude and a latitude that exist.
bool is_on_the_map(const Surface& surface, const Shape& shape);

// The part of a shape that can be measured. In degrees, a shape is cut off at the poles and at the
// longitudes -360 and 360. A shape that has a NaN is dropped whole, because its box in an index may
// be anywhere.
Shape part_on_the_map(const Surface& surface, Shape shape);

}  // namespace nvdd
