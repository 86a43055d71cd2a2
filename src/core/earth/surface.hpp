// What coordinates lie on, and how finely they can place a polygon.
#pragma once

#include "core/geometry/ring.hpp"

namespace nvdd {

struct Surface {
  enum Kind {
    kPlane,    // projected geometry: lengths in its own units
    kDegrees,  // longitude/latitude geometry: metres, and edges straight in degrees
    kSphere,   // geography: metres, and great-circle edges
  };

  Kind kind = kPlane;
  // The spheroid's extreme radii of curvature, at the equator and at the pole. A path that spans
  // an angle is between least and greatest times that angle long. Unused on the plane.
  double least_radius = 0;
  double greatest_radius = 0;

  static Surface plane() { return {}; }
  static constexpr Surface wgs84(Kind kind) { return {kind, 6335439, 6399594}; }

  bool on_earth() const { return kind != kPlane; }
  // The same spheroid with great-circle edges; the plane stays the plane.
  Surface as_sphere() const {
    return {on_earth() ? kSphere : kPlane, least_radius, greatest_radius};
  }
  // Of the surface's frames: 0 where their lengths need no correction.
  double curvature() const { return kind == kSphere ? 1 / least_radius : 0; }
  double metres_per_degree() const;
  // How many times longer than another a path that spans the same angle can be.
  double ratio_of_radii() const { return on_earth() ? greatest_radius / least_radius : 1; }

  // The share of a size that is kept between the user and any boundary, so that rounding cannot
  // carry one across the other. A constant: a margin fitted to the coordinates would reveal them.
  double margin() const { return on_earth() ? 1e-4 : 0x1p-21; }

  // How far rounding may have moved the vertices of a polygon `size` across.
  double tolerance(const Points& coordinates, double size) const;

  // Rounds to a power-of-two grid far finer than the margin of `least_length`. The last bits of a
  // vertex depend on the arithmetic that led to it, and so on the user.
  void snap(Points& coordinates, double least_length) const;

  // Each throws unless its argument is usable on this surface.
  void check_position(Point position) const;
  void check_vertex(Point vertex) const;
  void check_length(const char* name, double length) const;
  // A length that a frame must hold: on the Earth, at most 200 km.
  void check_size(const char* name, double size) const;
  // The least length that survives rounding in a space of about `size` near `position`.
  double least_length(Point position, double size) const;
  // Throws unless `length` is at least that.
  void check_precision(Point position, double length, double size) const;
};

}  // namespace nvdd
