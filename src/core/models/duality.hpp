// The Voronoi-Delaunay duality: any two of seed, Delaunay polygon and Voronoi polygon give the
// third. On longitude/latitude, of either type, bisectors are those of the sphere.
#pragma once

#include "core/earth/surface.hpp"
#include "core/geometry/ring.hpp"

namespace nvdd {

// The points nearer to `seed` than to any vertex of `delaunay`, which need not be convex. Throws
// unless joining the seed to each vertex gives a Delaunay triangulation.
Ring voronoi_cell(const Surface& surface, Point seed, const Ring& delaunay);

// The seed's mirror image in each edge. Throws unless `voronoi` is convex with the seed inside.
Ring delaunay_polygon(const Surface& surface, Point seed, const Ring& voronoi);

// Throws unless the two are a dual pair. They may differ in winding and first vertex.
Point dual_seed(const Surface& surface, const Ring& delaunay, const Ring& voronoi);

// `delaunay_polygon` within the frame that is centred on the seed, and the way out of that frame.
Ring mirror_images(const Ring& flat_voronoi, const Surface& surface);
Ring from_seed_frame(const Surface& surface, Point seed, Ring flat);

}  // namespace nvdd
