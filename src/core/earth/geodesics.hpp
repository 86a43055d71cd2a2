// Distances on a surface that are exact to well under a millimetre, where those of circle.hpp may
// be 1% too long.
#pragma once

#include "core/earth/sphere.hpp"
#include "core/earth/surface.hpp"

namespace nvdd {

// On the Earth, the point's place on a sphere of radius 1. On a plane, the point with a z of 0.
inline Vector3 vector_of(const Surface& surface, Point point) {
  return surface.on_earth() ? to_vector(point) : Vector3{point.x, point.y, 0};
}

// The reverse of vector_of.
inline Point point_of(const Surface& surface, Vector3 vector) {
  return surface.on_earth() ? to_lon_lat(vector) : Point{vector.x, vector.y};
}

// The shortest ways on a surface. The core cannot compute these on a spheroid, so its host does.
class Geodesics {
 public:
  virtual ~Geodesics() = default;

  virtual double distance(Point from, Point to) = 0;
  // `bearing` is in degrees, clockwise from north.
  virtual Point destination(Point from, double bearing, double distance) = 0;
};

// Places the points of a surface in space. The straight line between two of them, the chord, is far
// cheaper than the way along the spheroid, and orders nearby places just as that does.
class Chords {
 public:
  explicit Chords(const Surface& surface);

  Vector3 in_space(Point point) const { return in_space(vector_of(surface_, point)); }
  // The same for a result of vector_of.
  Vector3 in_space(Vector3 up) const;
  // If one chord has this length and another is longer by the result, then the second spans the
  // longer way on the surface. On the Earth the result is 1 cm at 30 km, and 10 m at 600 km. It is
  // infinite for a chord of nearly the whole diameter.
  double uncertainty(double chord) const;

 private:
  Surface surface_;
  double equatorial_radius_ = 0;
  double eccentricity_squared_ = 0;
};

}  // namespace nvdd
