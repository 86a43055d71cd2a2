// Cuts the box of a census into blocks of at least k people.
#pragma once

#include <functional>
#include <vector>

#include "core/base/error.hpp"
#include "core/crowds/cut.hpp"

namespace nvdd {

// The room that the people of a square need, where they are not at points. On the Earth it lies
// about the square, and may run past the antimeridian.
struct Room {
  Box occupied;  // inside out if nobody lives there
  Box mapped;
};

// The least step that a coordinate of this size is trusted to.
double hair_at(const Surface& surface, const Box& box);

// Gives a block's squares, and its one box; or its two, across the antimeridian.
using EmitBlock = std::function<void(const Block&, const std::vector<Box>&)>;

// The blocks and their order depend on the counts alone. Their sides lie on the lattice. But if
// there are `rooms`, by the squares' numbers, the outer sides hold them all, and a cut moves to a
// line that parts none if there is one. Throws if there are fewer than k people in all.
void cut_into_blocks(std::vector<Square>& squares, const std::vector<Room>& rooms,
                     const Lattice& lattice, People k, const EmitBlock& emit);

People people_in(const Block& block);

Error too_few_people();

}  // namespace nvdd
