// Where to cut a box of people in two.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/crowds/lattice.hpp"

namespace nvdd {

// From line `low` to line `high` on each axis, with the occupied squares in it.
struct Block {
  Index low;
  Index high;
  Square* begin;
  Square* end;
};

struct Cut {
  std::size_t axis;
  std::int64_t line;
};

// A cut that leaves at least k on each side, or nothing. Of those tried, it is the one that leads
// to the least cost: the mean, over people, of the area that a search of 300 m from their cell
// covers. `step` is the size of a square, in the units of that 300.
std::optional<Cut> choose_cut(const Block& block, People k, Point step);

}  // namespace nvdd
