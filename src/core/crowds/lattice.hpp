// People, counted on the squares of a lattice. The cells of a partition are made of whole squares,
// so that no side of one shows anyone's coordinate.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "core/earth/surface.hpp"

namespace nvdd {

// A number of people in units of 2^-64, so that a sum is exact, in any order.
using People = __int128;

// Throws unless it is finite, not negative and at most 1e12.
People to_people(const char* name, double count);
// Adds a weight to a total, and returns it as people. Throws if either is out of range.
People counted(double weight, People& total);
inline double to_double(People people) { return static_cast<double>(people) * 0x1p-64; }

using Index = std::array<std::int64_t, 2>;

struct Square {
  Index index;
  std::size_t number;  // for whoever made it
  People people;
};

// The lines at whole multiples of a step. A square has its low sides, and not its high ones.
class Lattice {
 public:
  // On the Earth the lines are about `step` metres apart at the equator, and the antimeridian and
  // the poles are among them. Throws on a bad step.
  Lattice(const Surface& surface, double step);

  // Throws on a position that is out of range.
  Index square_of(Point position) const;
  // On the Earth, lines are numbered on past the antimeridian.
  double line(std::int64_t number) const;
  // How many lines go round the globe; 0 on the plane.
  std::int64_t turn() const { return turn_; }
  const Surface& surface() const { return surface_; }

 private:
  std::int64_t line_below(double value) const;

  Surface surface_;
  double step_;
  std::int64_t turn_ = 0;
};

// Its memory follows the squares that are occupied.
class Census {
 public:
  explicit Census(const Lattice& lattice) : lattice_(lattice) {}

  void add(Point position, double weight);
  const Lattice& lattice() const { return lattice_; }
  // In no order. Leaves the census empty.
  std::vector<Square> take_squares();

 private:
  struct Hash {
    std::size_t operator()(const Index& index) const noexcept {
      return static_cast<std::size_t>(static_cast<std::uint64_t>(index[0]) * 0x9E3779B97F4A7C15 +
                                      static_cast<std::uint64_t>(index[1]));
    }
  };

  Lattice lattice_;
  std::unordered_map<Index, People, Hash> counts_;
  People total_ = 0;
};

}  // namespace nvdd
