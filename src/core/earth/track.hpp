// A recorded track, such as a bicycle ride. It is the only shape whose Z and M the core keeps.
#pragma once

#include <cstddef>
#include <vector>

#include "core/geometry/point.hpp"

namespace nvdd {

// One recorded position. `m` is a time or a running distance.
struct Fix {
  Point point;
  double z;
  double m;
};

// The line from one fix to the next is called a step. A run is a series of steps with no break.
struct Track {
  // All the runs share one array, so that a long track can be cut without a copy.
  std::vector<Fix> fixes;
  std::vector<std::size_t> run_sizes;
  bool has_z = false;
  bool has_m = false;
};

// The runs that have a fix, without Z and M.
inline std::vector<std::vector<Point>> paths_of(const Track& track) {
  std::vector<std::vector<Point>> paths;
  std::size_t next = 0;
  for (const std::size_t size : track.run_sizes) {
    if (size == 0) continue;
    for (Point& vertex : paths.emplace_back(size)) vertex = track.fixes[next++].point;
  }
  return paths;
}

}  // namespace nvdd
