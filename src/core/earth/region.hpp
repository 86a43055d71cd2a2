// Whether a point lies in polygons of any shape: concave, with holes, or in several parts.
#pragma once

#include <vector>

#include "core/earth/space.hpp"
#include "core/earth/sphere.hpp"

namespace nvdd {

class Region {
 public:
  // On the sphere, throws for a ring that does not fit in a hemisphere.
  Region(const Surface& surface, const Polygons& polygons);

  // The boundary counts as inside. In degrees, so does a longitude that is a whole turn off.
  bool covers(Point point) const;

 private:
  struct FlatRing {
    Ring vertices;
    Basis basis;  // of the gnomonic map that holds them, on the sphere
  };
  struct Part {
    FlatRing shell;
    std::vector<FlatRing> holes;
  };
  enum Side { kOutside, kOnEdge, kInside };

  FlatRing flattened(const Ring& ring) const;
  Side side_of(const FlatRing& ring, Point point) const;
  bool covers_as_given(Point point) const;

  Surface surface_;
  std::vector<Part> parts_;
};

}  // namespace nvdd
