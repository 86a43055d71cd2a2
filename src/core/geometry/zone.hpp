// The anonymity zone of a convex space, in a frame.
#pragma once

#include <vector>

#include "core/geometry/ring.hpp"

namespace nvdd {

// The two sides of each edge's perpendicular strip.
std::vector<HalfPlane> strip_bounds(const Ring& space);

// The paper's zone: the space cut by every strip. Cuts no deeper than `slack` are left out, so
// that rounding does not shave a rectangle.
Ring paper_zone(const Ring& space, double slack = 0);

// How far inside an edge, in the frame, a point must be to be `r` from it on the surface. The
// edge is `edge_offset` from the frame's centre, and the point at most `point_reach`. Exactly `r`
// at zero curvature; never too little on the sphere.
double edge_inset(double r, double edge_offset, double point_reach, double curvature);

// The bounds that keep the points of `zone` at least `r` from every edge of `space`.
std::vector<HalfPlane> inset_bounds(const Ring& space, const Ring& zone, double r,
                                    double curvature);

// Whether r is so large an angle that `zone_given` must bound the stretch more closely, in two
// steps. No model's r is.
inline bool is_far(double r, double curvature) { return r * curvature > 1.0 / 30; }
// The sine of r as an angle, as a length again.
double sine_length(double r, double curvature);

// The part of the paper's zone that is at least `r` from every edge.
Ring zone_given(const Ring& space, double r, double curvature = 0, double slack = 0);

}  // namespace nvdd
