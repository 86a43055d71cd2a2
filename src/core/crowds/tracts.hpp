// The rows of a census that have an area: squares, pixels, hexagons, districts.
//
// Nobody knows where in its row a person lives, so a row must go whole to one cell. Rows that
// overlap, and the points in them, therefore make one tract, which no cut may part.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "core/crowds/lattice.hpp"
#include "core/earth/space.hpp"
#include "core/geometry/box_tree.hpp"

namespace nvdd {

// One polygon of a row.
struct Patch {
  Box box;
  Polygons shape;  // empty if it is its box
  bool is_convex;
  std::size_t tract;

  Polygons polygon() const { return shape.shells.empty() ? Polygons{{corners_of(box)}} : shape; }
};

struct Tract {
  Box box;  // of a point that is in no row, the point
  People people;
};

using SharedArea = std::function<double(const Polygons&, const Polygons&)>;

// Whether it is one ring that turns one way, once round. Such a polygon is valid.
bool is_plainly_convex(const Polygons& polygons);

class Tracts {
 public:
  explicit Tracts(const Surface& surface) : surface_(surface) {}

  // The polygons must be valid, and in degrees within [-180, 180].
  void add_area(const Polygons& polygons, double weight);
  void add_point(Point point, double weight);

  // Joins what overlaps, after which the rest may be used. Returns whether that made a tract far
  // larger than any of its rows.
  bool settle(const SharedArea& shared_area);

  const std::vector<Tract>& tracts() const { return tracts_; }
  // Of the rows that have people.
  const std::vector<Patch>& patches() const { return patches_; }
  const BoxTree& tree() const { return tree_; }

 private:
  std::vector<std::size_t> leaders(const SharedArea& shared_area) const;
  void place_points();

  Surface surface_;
  People total_ = 0;
  std::vector<Tract> tracts_;
  std::vector<Tract> points_;
  std::vector<Patch> patches_;
  BoxTree tree_;
};

}  // namespace nvdd
