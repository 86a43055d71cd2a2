// Longitude/latitude geometry at the edges of its map.
//
// Inside the core a ring runs on past +-180 degrees. Outside it is cut in two there.
#pragma once

#include <cmath>
#include <vector>

#include "core/base/error.hpp"
#include "core/geometry/ring.hpp"

namespace nvdd {

// The same meridian, within 180 degrees of `reference`.
inline double longitude_near(double longitude, double reference) {
  return longitude - 360 * std::rint((longitude - reference) / 360);
}

// The error for a polygon that edges straight in degrees cannot draw.
Error reaches_pole();

// A convex ring as one or two parts within [-180, 180]; the part that ends at +180 comes first.
std::vector<Ring> cut_at_antimeridian(Ring convex);

// Undoes the cut. Throws unless the two parts share one edge on the antimeridian.
Ring joined_at_antimeridian(Ring first, Ring second);

// Shifts each longitude by whole turns to within 180 degrees of `longitude`. Throws if the ring
// goes round a pole.
Ring unwrapped_near(Ring ring, double longitude);

}  // namespace nvdd
