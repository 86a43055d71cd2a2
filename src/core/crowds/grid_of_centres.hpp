// Notices a census that gives each square of a grid as its centre point.
//
// The people of such a row live all over the square. If a cell's side cut through that square, the
// cell could be short of the people that it was counted to have.
#pragma once

#include <vector>

#include "core/crowds/lattice.hpp"

namespace nvdd {

class GridOfCentres {
 public:
  void add(Point centre, double people);

  // Whether the points are evenly spaced, and the lattice's lines cut through their squares.
  bool is_cut_by(const Lattice& lattice);

 private:
  struct Row {
    Point centre;
    double people;
  };
  std::vector<Row> rows_;
};

}  // namespace nvdd
