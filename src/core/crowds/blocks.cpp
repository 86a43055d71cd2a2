#include "core/crowds/blocks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "core/base/interrupt.hpp"
#include "core/geometry/trig.hpp"

namespace nvdd {
namespace {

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

// A coordinate. Whole turns are counted apart from a longitude, which so keeps all its bits.
struct Side {
  double value;
  int turns = 0;

  double at(int turn = 0) const { return value + 360 * (turns - turn); }
  bool operator<(const Side& other) const { return at() < other.at(); }
};

struct Sides {
  std::array<Side, 2> low;
  std::array<Side, 2> high;
};

// How the squares of a block lie on the lattice.
struct Grid {
  const Lattice& lattice;
  std::int64_t lines_per_column = 1;
  Point step{};

  int turns_at(std::size_t axis, std::int64_t line) const {
    return axis == 0 && lattice.turn() != 0 && line * lines_per_column >= lattice.turn() / 2 ? 1
                                                                                             : 0;
  }

  Side side_at(std::size_t axis, std::int64_t line) const {
    const int turns = turns_at(axis, line);
    return {lattice.line(line * (axis == 0 ? lines_per_column : 1) - turns * lattice.turn()),
            turns};
  }

  Side side_of(const Square& square, std::size_t axis, Point corner) const {
    return {axis == 0 ? corner.x : corner.y, turns_at(axis, square.index[axis])};
  }

  std::vector<Box> boxes_of(const Sides& sides) const {
    const double south = sides.low[1].value;
    const double north = sides.high[1].value;
    if (lattice.turn() == 0) return {{{sides.low[0].value, south}, {sides.high[0].value, north}}};
    if (sides.high[0].at(1) >= sides.low[0].at()) return {{{-180, south}, {180, north}}};
    std::vector<Box> boxes;
    for (int turn = -1; turn <= 2; ++turn) {
      const double west = std::max(-180.0, sides.low[0].at(turn));
      const double east = std::min(180.0, sides.high[0].at(turn));
      if (west < east) boxes.push_back({{west, south}, {east, north}});
    }
    return boxes;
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

double hair_at(const Grid& grid, Side side) {
  return nvdd::hair_at(grid.lattice.surface(), {{side.value, 0}, {side.value, 0}});
}

Sides outer_sides(const Grid& grid, const Block& block, const std::vector<Room>& rooms) {
  Sides sides{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    sides.low[axis] = grid.side_at(axis, block.low[axis]);
    sides.high[axis] = grid.side_at(axis, block.high[axis]);
    for (const Square* square = block.begin; !rooms.empty() && square != block.end; ++square) {
      const Box& room = rooms[square->number].mapped;
      sides.low[axis] = std::min(sides.low[axis], grid.side_of(*square, axis, room.low));
      sides.high[axis] = std::max(sides.high[axis], grid.side_of(*square, axis, room.high));
    }
  }
  // Round the globe, the two ends must meet and not overlap.
  const double overlap = sides.high[0].at(1) - sides.low[0].at();
  if (grid.lattice.turn() == 0 || overlap <= 0) return sides;
  if (overlap > hair_at(grid, sides.low[0])) sides.low[0] = grid.side_at(0, block.low[0]);
  sides.high[0] = {sides.low[0].value, sides.low[0].turns + 1};
  return sides;
}

// The cut's line, or the nearest to it that leaves every room whole.
Side side_between(const Grid& grid, const Cut& cut, const Block& below, const Block& above,
                  const std::vector<Room>& rooms) {
  const Side line = grid.side_at(cut.axis, cut.line);
  if (rooms.empty()) return line;
  Side least{-HUGE_VAL};
  Side most{HUGE_VAL};
  for (const Square* square = below.begin; square != below.end; ++square) {
    least = std::max(least, grid.side_of(*square, cut.axis, rooms[square->number].occupied.high));
  }
  for (const Square* square = above.begin; square != above.end; ++square) {
    most = std::min(most, grid.side_of(*square, cut.axis, rooms[square->number].occupied.low));
  }
  if (least.at() - most.at() > hair_at(grid, most)) return line;
  return std::min(std::max(line, least), most);
}

}  // namespace

double hair_at(const Surface& surface, const Box& box) {
  return 0x1p-46 *
         (surface.on_earth() ? 360 : std::max({-box.low.x, -box.low.y, box.high.x, box.high.y}));
}

void cut_into_blocks(std::vector<Square>& squares, const std::vector<Room>& rooms,
                     const Lattice& lattice, People k, const EmitBlock& emit) {
  if (squares.empty() || people_in(block_around(squares)) < k) throw too_few_people();
  const Grid grid = lattice.turn() == 0 ? Grid{lattice, 1, {lattice.line(1), lattice.line(1)}}
                                        : grid_on_earth(lattice, squares);
  struct Piece {
    Block block;
    Sides sides;
  };
  const Block whole = block_around(squares);
  std::vector<Piece> pending{{whole, outer_sides(grid, whole, rooms)}};
  while (!pending.empty()) {
    poll_interrupt();
    Piece below = pending.back();
    Piece above = below;
    pending.pop_back();
    const std::optional<Cut> cut = choose_cut(below.block, k, grid.step);
    if (!cut) {
      emit(below.block, grid.boxes_of(below.sides));
      continue;
    }
    const std::size_t axis = cut->axis;
    below.block.high[axis] = above.block.low[axis] = cut->line;
    below.block.end = above.block.begin =
        std::partition(below.block.begin, below.block.end,
                       [&](const Square& square) { return square.index[axis] < cut->line; });
    below.sides.high[axis] = above.sides.low[axis] =
        side_between(grid, *cut, below.block, above.block, rooms);
    pending.insert(pending.end(), {above, below});
  }
}

People people_in(const Block& block) {
  People people = 0;
  for (const Square* square = block.begin; square != block.end; ++square) people += square->people;
  return people;
}

Error too_few_people() {
  return {kInvalidParameter, "there are fewer than k people in all",
          "Lower k, or name the column of counts with weight."};
}

}  // namespace nvdd
