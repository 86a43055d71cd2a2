// A point or vector of the plane. On the Earth, x is the longitude and y the latitude.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "nvdd needs plain IEEE 754 doubles: its rounding and its stored formats depend on them"
#endif

namespace nvdd {

struct Point {
  double x;
  double y;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator-(Point a) { return {-a.x, -a.y}; }
inline Point operator*(double k, Point a) { return {k * a.x, k * a.y}; }
inline bool operator==(Point a, Point b) { return a.x == b.x && a.y == b.y; }
inline bool operator<(Point a, Point b) { return a.x < b.x || (a.x == b.x && a.y < b.y); }

inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double length(Point a) { return std::sqrt(dot(a, a)); }
inline Point unit(Point a) { return (1 / length(a)) * a; }
inline Point turned_left(Point a) { return {-a.y, a.x}; }

inline Point nearest_on_segment(Point from, Point to, Point target) {
  const Point along = to - from;
  const double squared = dot(along, along);
  return from +
         (squared > 0 ? std::clamp(dot(target - from, along) / squared, 0.0, 1.0) : 0) * along;
}

// Turns `a` about the origin by the angle of the unit vector `by`.
inline Point turned(Point a, Point by) {
  return {a.x * by.x - a.y * by.y, a.x * by.y + a.y * by.x};
}

}  // namespace nvdd
