#include "core/crowds/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "core/base/error.hpp"

namespace nvdd {
namespace {

constexpr double kMaxCount = 1e12;
constexpr People kMaxTotal = People{1} << 120;
// Up to here a line's number, times 360, is a whole double.
constexpr double kMaxLine = 0x1p43;

}  // namespace

People to_people(const char* name, double count) {
  if (!(count >= 0 && count <= kMaxCount)) {
    throw Error(kInvalidParameter, std::string(name) + " must be a number from 0 to 1e12");
  }
  const double whole = std::floor(count);
  return (People{static_cast<std::int64_t>(whole)} << 64) +
         static_cast<std::uint64_t>((count - whole) * 0x1p64);
}

People counted(double weight, People& total) {
  const People people = to_people("a weight", weight);
  total += people;
  if (total > kMaxTotal) throw Error(kOutOfRange, "the weights add up to too much");
  return people;
}

Lattice::Lattice(const Surface& surface, double step) : surface_(surface), step_(step) {
  surface.check_size("step", step);
  if (step < (surface.on_earth() ? 0.1 : 1e-9)) {
    throw Error(kInvalidParameter, "step is too small",
                "It must be at least 0.1 metres on longitude/latitude, and 1e-9 on a plane.");
  }
  if (!surface.on_earth()) return;
  constexpr double kMultiple = 64;
  const double lines = 360 * surface.metres_per_degree() / step;
  turn_ = static_cast<std::int64_t>(kMultiple * std::rint(lines / kMultiple));
  step_ = 360 / static_cast<double>(turn_);
}

double Lattice::line(std::int64_t number) const {
  const auto multiple = static_cast<double>(number);
  return turn_ == 0 ? multiple * step_ : multiple * 360 / static_cast<double>(turn_);
}

std::int64_t Lattice::line_below(double value) const {
  const double estimate = std::floor(value / step_);
  if (std::abs(estimate) > kMaxLine) {
    throw Error(kOutOfRange, "step is too small for the precision of the coordinates");
  }
  const auto number = static_cast<std::int64_t>(estimate);
  if (line(number) > value) return number - 1;
  return line(number + 1) <= value ? number + 1 : number;
}

Index Lattice::square_of(Point position) const {
  surface_.check_vertex(position);
  if (turn_ == 0) return {line_below(position.x), line_below(position.y)};
  if (position.x >= 180) position.x -= 360;
  if (position.x < -180) position.x += 360;
  return {line_below(position.x), std::min(line_below(position.y), turn_ / 4 - 1)};
}

void Census::add(Point position, double weight) {
  const People people = counted(weight, total_);
  counts_[lattice_.square_of(position)] += people;
}

std::vector<Square> Census::take_squares() {
  std::vector<Square> squares;
  squares.reserve(counts_.size());
  for (const auto& [index, people] : counts_) squares.push_back({index, 0, people});
  decltype(counts_)().swap(counts_);
  return squares;
}

}  // namespace nvdd
