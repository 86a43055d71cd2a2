#include "core/cells/partition.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/interrupt.hpp"
#include "core/cells/cut.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

People people_in(const Block& block) {
  People people = 0;
  for (const Square* square = block.begin; square != block.end; ++square) people += square->people;
  return people;
}

Block block_around(std::vector<Square>& squares) {
  Block block{squares[0].index, squares[0].index, squares.data(), squares.data() + squares.size()};
  for (const Square& square : squares) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      block.low[axis] = std::min(block.low[axis], square.index[axis]);
      block.high[axis] = std::max(block.high[axis], square.index[axis] + 1);
    }
  }
  return block;
}

// Numbers the columns on from the widest gap between them, which may not be at the antimeridian.
void close_widest_gap(std::vector<Square>& squares, std::int64_t turn) {
  std::vector<std::int64_t> columns(squares.size());
  for (std::size_t i = 0; i < squares.size(); ++i) columns[i] = squares[i].index[0];
  std::sort(columns.begin(), columns.end());
  std::int64_t first = columns.front();
  std::int64_t widest = columns.front() + turn - columns.back();
  for (std::size_t i = 1; i < columns.size(); ++i) {
    if (columns[i] - columns[i - 1] <= widest) continue;
    widest = columns[i] - columns[i - 1];
    first = columns[i];
  }
  for (Square& square : squares) square.index[0] += square.index[0] < first ? turn : 0;
}

// How the squares of a block lie on the lattice.
struct Grid {
  const Lattice& lattice;
  std::int64_t lines_per_column = 1;
  Point step{};

  Polygons polygons_of(const Block& block) const {
    const std::int64_t turn = lattice.turn();
    const std::int64_t west = block.low[0] * lines_per_column;
    const std::int64_t east = block.high[0] * lines_per_column;
    const auto box = [&](std::int64_t from, std::int64_t to) {
      return corners_of({{lattice.line(from), lattice.line(block.low[1])},
                         {lattice.line(to), lattice.line(block.high[1])}});
    };
    if (turn == 0 || east <= turn / 2) return {{box(west, east)}};
    if (west >= turn / 2) return {{box(west - turn, east - turn)}};
    if (east - west >= turn) return {{box(-turn / 2, turn / 2)}};
    return {{box(west, turn / 2), box(-turn / 2, east - turn)}};
  }
};

// Away from the equator only every second, fourth, ... meridian is used, to keep squares square.
Grid grid_on_earth(const Lattice& lattice, std::vector<Square>& squares) {
  const Block block = block_around(squares);
  const double narrowing = direction(lattice.line(block.low[1] + block.high[1]) / 2).x;
  Grid grid{lattice};
  int halvings = 0;
  for (; halvings < 5 && narrowing * static_cast<double>(grid.lines_per_column) < 0.7; ++halvings) {
    grid.lines_per_column *= 2;
  }
  for (Square& square : squares) square.index[0] >>= halvings;
  close_widest_gap(squares, lattice.turn() / grid.lines_per_column);
  const double metres = lattice.line(1) * lattice.surface().metres_per_degree();
  grid.step = {metres * narrowing * static_cast<double>(grid.lines_per_column), metres};
  return grid;
}

}  // namespace

void partition(Census census, People k, const std::function<void(const Polygons&, double)>& emit) {
  std::vector<Square> squares = census.take_squares();
  if (squares.empty() || people_in(block_around(squares)) < k) throw too_few_people();
  const Lattice& lattice = census.lattice();
  const Grid grid = lattice.turn() == 0 ? Grid{lattice, 1, {lattice.line(1), lattice.line(1)}}
                                        : grid_on_earth(lattice, squares);
  std::vector<Block> pending{block_around(squares)};
  while (!pending.empty()) {
    poll_interrupt();
    const Block block = pending.back();
    pending.pop_back();
    const std::optional<Cut> cut = choose_cut(block, k, grid.step);
    if (!cut) {
      emit(grid.polygons_of(block), to_double(people_in(block)));
      continue;
    }
    Block below = block;
    Block above = block;
    below.high[cut->axis] = above.low[cut->axis] = cut->line;
    below.end = above.begin = std::partition(block.begin, block.end, [&](const Square& square) {
      return square.index[cut->axis] < cut->line;
    });
    pending.insert(pending.end(), {above, below});
  }
}

Error too_few_people() {
  return {kInvalidParameter, "there are fewer than k people in all",
          "Lower k, or name the column of counts with weight."};
}

}  // namespace nvdd
