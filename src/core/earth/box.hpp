// Boxes of coordinates on a surface. Cells, covers and searches of an index are all made of them.
//
// On the Earth a box starts at a longitude in [-180, 180) and may run on past 180. One that goes
// all the way round is exactly [-180, 180].
#pragma once

#include <optional>
#include <vector>

#include "core/earth/space.hpp"
#include "core/earth/sphere.hpp"

namespace nvdd {

inline constexpr Box kWholeGlobe{{-180, -90}, {180, 90}};

inline bool goes_round(const Box& box) { return box.high.x - box.low.x >= 360; }

// The same longitudes, in the form above.
Box normalized(const Surface& surface, Box box);

// The least box that holds the ring's edges and its inside, whichever vertex it starts at.
Box bounds_of(const Surface& surface, const Ring& ring);
// On the Earth it leaves out the widest gap between the parts. There must be a part.
Box bounds_of(const Surface& surface, const Polygons& polygons);

// Holds every point within `distance` of the box.
Box grown(const Surface& surface, const Box& box, double distance);

bool overlap(const Surface& surface, const Box& a, const Box& b);

// Whether the point is within `distance` of the box. On the Earth, the distance counts up to 1%
// more.
bool is_near(const Surface& surface, const Box& box, Point point, double distance);

inline bool is_same(const Box& a, const Box& b) { return a.low == b.low && a.high == b.high; }

// Whether all of `inner` lies in `outer`, as their coordinates stand.
inline bool holds(const Box& outer, const Box& inner) {
  return outer.low.x <= inner.low.x && outer.low.y <= inner.low.y && inner.high.x <= outer.high.x &&
         inner.high.y <= outer.high.y;
}

// The pole, for a box that goes round one.
Point middle_of(const Surface& surface, const Box& box);
// No point of the box is farther than this from its middle.
double radius_of(const Surface& surface, const Box& box);

// One box, or two within [-180, 180]; the one that ends at +180 comes first.
std::vector<Box> split_at_antimeridian(const Surface& surface, const Box& box);
// Its copies, a turn apart, that reach into [-360, 360]: geometry may keep longitudes anywhere
// there.
std::vector<Box> copies_of(const Surface& surface, const Box& box);

struct Box3 {
  Vector3 low;
  Vector3 high;
};

// The box in space of a ring on the sphere, as a geography index has it. Nothing for a ring that
// is large, or meets the equator or a meridian of the axes.
std::optional<Box3> box_in_space(const Ring& ring);

// Of the points within `distance` of a box on the Earth, those farthest along each of the six
// half-axes of space. They span the box that a geography index compares.
Points axis_extremes(const Surface& surface, const Box& box, double distance);

}  // namespace nvdd
