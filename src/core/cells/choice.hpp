// Which polygon of a map is a point's cell, and whether an earlier zone still counts.
#pragma once

#include <optional>

#include "core/earth/space.hpp"

namespace nvdd {

// Of the polygons that cover the point, it takes one whatever order they come in. On a shared edge
// that is the one to the north-east, where a partition counts the point. Among overlapping polygons
// it is the smallest.
class CellChoice {
 public:
  CellChoice(const Surface& surface, Point point) : surface_(surface), point_(point) {}

  // Whether this is the choice so far.
  bool offer(const Polygons& polygons);

 private:
  struct Rank {
    bool is_on_far_edge;
    double area;
    Ring vertices;
  };

  Surface surface_;
  Point point_;
  std::optional<Rank> best_;
};

// A zone that a user keeps counts only if it holds a cell of today's size. That is the cell at this
// point of the zone's box.
Point heart_of(const Surface& surface, const Box& zone);

// The zone may have lost some digits while it was stored.
bool holds_cell(const Surface& surface, const Box& zone, Box cell);

}  // namespace nvdd
