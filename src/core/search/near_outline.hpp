// Finds the part of a line or polygon that can be the nearest for some user of a zone.
//
//   NearerTest test(surface, zone);
//   const std::vector<Segment> pieces = near_pieces(test, stored_shape, tolerance);
//
// That part is seldom longer than a few zones, however long the shape is. On the Earth, "nearest"
// is meant on a sphere, because that is where PostGIS and the clients pick a shape's nearest point.
#pragma once

#include <vector>

#include "core/earth/geodesics.hpp"
#include "core/earth/shape.hpp"
#include "core/geometry/segment.hpp"

namespace nvdd {

// An edge between two results of vector_of: a great-circle arc, or a straight line on a plane.
struct Arc {
  Vector3 from;
  Vector3 to;
};

Vector3 nearest_on(const Surface& surface, const Arc& arc, Vector3 target);
Vector3 middle_of(const Surface& surface, const Arc& arc);
// On the Earth this is measured on the smallest sphere, and so is up to 1% short of the spheroid's.
double separation(const Surface& surface, Vector3 a, Vector3 b);

// Tells which edges are farther than a known point of the same shape, for every user of a zone.
class NearerTest {
 public:
  NearerTest(const Surface& surface, const Box& zone);

  const Surface& surface() const { return surface_; }
  double zone_radius() const { return radius_; }
  // From the zone's middle to the nearest point that has been offered. It starts as infinity.
  double known_distance() const { return known_distance_; }

  // Offers the points of an arc, each of which is within `error` of the shape.
  void offer(const Arc& arc, double error);
  double distance_to(const Arc& arc) const;
  // If this is positive, every user is at least this much farther from the arc than from the shape.
  double clearance(const Arc& arc) const;

 private:
  Surface surface_;
  Vector3 middle_;
  double radius_;
  std::vector<Vector3> corners_;  // of a polygon around the zone; none if the zone is too large
  double known_distance_;
  Vector3 known_{};
  double known_error_ = 0;
};

struct StoredShape {
  const Surface& surface;
  const Shape& shape;
  // Only the parts within these boxes matter, and only there can `to_search` be trusted. No boxes
  // means everywhere.
  const std::vector<Box>& boxes;
  const PointMap& to_search;
  bool is_native;  // whether its edges are arcs of the search's surface already
};

// The pieces of the outline that can be the nearest for some user, in the search's coordinates and
// in their order. They stray by at most `tolerance` from the pieces that a search measures. With a
// tolerance of 0 they are those very pieces. They are also offered to `test`.
std::vector<Segment> near_pieces(NearerTest& test, const StoredShape& stored, double tolerance);

}  // namespace nvdd
