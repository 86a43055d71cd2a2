// Narrows a search down to the few boxes of an index that can hold a needed place.
//
// A user on another continent needs only the near edge of a table, but any one box that holds that
// edge holds much more. So a few rows of each box are looked at. Those rows rule other boxes out,
// and a box that is left is cut in four, until its rows are few.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/search/footprint.hpp"

namespace nvdd {

// The first rows of a box.
struct Probe {
  std::vector<Footprint> places;
  bool has_more;  // whether the box has other rows too
};

struct Narrowing {
  Surface stored;  // of the boxes
  Surface search;  // of the footprints
  // A box whose radius is less than this is not cut.
  double least_radius;
  std::function<Probe(const Box&)> probe;
  // Returns a box of the search's system that holds a stored box, if there is one.
  std::function<std::optional<Box>(const Box&)> image_of;
  // Says which boxes of the search's system may hold a needed place, and takes the places that are
  // not needed out of `known`.
  std::function<std::vector<bool>(std::vector<Footprint>& known, const std::vector<Box>& boxes)>
      may_hold_needed;
};

// Returns boxes that each needed place in `boxes` meets. No boxes to start with means everywhere.
std::vector<Box> narrowed(const Narrowing& narrowing, std::vector<Box> boxes);

// How many rows of each box to look at, if the result may have about `expected`. Fewer rows mean
// more statements, each of which takes as long as some 30 rows.
inline std::size_t rows_to_probe(std::size_t expected) { return 32 + expected / 8; }

// To read this many rows takes less time than to narrow the search down by probing.
inline constexpr std::size_t kRowsNotWorthNarrowing = 2000;
// An area with more rows than this is narrowed down, if the result may have at most `max_rows`.
inline std::size_t rows_worth_narrowing(std::size_t max_rows) {
  return max_rows > SIZE_MAX / 8 ? SIZE_MAX : 2 * max_rows + kRowsNotWorthNarrowing;
}

// The circle that stands for a box in rim_walk.hpp, grown by `margin`, which must be positive.
Footprint footprint_of(const Surface& surface, const Box& box, double margin);

}  // namespace nvdd
