// The default concealing space: one polygon for everyone in a public cell.
//
// This is a stored format, format 1. sql/shared_space.sql holds its test vectors.
//
// The polygon has n equal angles, and its first edge faces south. Each edge lies r and a margin
// beyond the cell. An edge moves further out only as far as its neighbours' strips need in order to
// hold the cell. The margin grows from the south to the north, so no polygon that someone types is
// taken for such a space.
#pragma once

#include <optional>

#include "core/earth/space.hpp"

namespace nvdd {

// Holds everything within r of the cell, and has the whole cell in each of its strips. In degrees,
// throws if the polygon would reach a pole.
Ring shared_space(const Surface& surface, const Box& cell, std::size_t n, double r);

// The cell for which `shared_space` made these polygons, if it did. They may have lost their last
// digits, and on the Earth they may have been cast between geometry and geography.
std::optional<Box> cell_of_shared_space(const Surface& surface, const Polygons& space);

}  // namespace nvdd
