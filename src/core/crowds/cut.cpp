#include "core/crowds/cut.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>
#include <vector>

namespace nvdd {
namespace {

constexpr double kTypicalRadius = 300;
// The occupied lines of an axis are taken in at most this many bands, and cuts run between bands.
constexpr std::size_t kMaxBands = 128;
// Every cut is tried where there is room for at most this many cells. Above that, the median is.
constexpr int kMaxCellsToSearch = 128;

// For so few cells, every second cut is tried too.
constexpr int kMaxCellsToSearchTwice = 16;

struct Band {
  std::int64_t first;
  std::int64_t last;
};

std::vector<Band> bands_of(const Block& block, std::size_t axis) {
  std::vector<std::int64_t> occupied;
  for (const Square* square = block.begin; square != block.end; ++square) {
    occupied.push_back(square->index[axis]);
  }
  std::sort(occupied.begin(), occupied.end());
  occupied.erase(std::unique(occupied.begin(), occupied.end()), occupied.end());
  std::vector<Band> bands(std::min(occupied.size(), kMaxBands));
  for (std::size_t i = 0; i < bands.size(); ++i) {
    bands[i] = {occupied[i * occupied.size() / bands.size()],
                occupied[(i + 1) * occupied.size() / bands.size() - 1]};
  }
  return bands;
}

// Part of a block: a range of bands on each axis, and the lines around them.
struct Part {
  std::array<std::size_t, 2> from;
  std::array<std::size_t, 2> to;
  Index low;
  Index high;
};

struct Split {
  Cut cut;
  std::size_t band;  // the first above the cut
};

std::array<Part, 2> halves(const Part& part, const Split& split) {
  std::array<Part, 2> both{part, part};
  both[0].to[split.cut.axis] = both[1].from[split.cut.axis] = split.band;
  both[0].high[split.cut.axis] = both[1].low[split.cut.axis] = split.cut.line;
  return both;
}

class Planner {
 public:
  Planner(const Block& block, People k, Point step)
      : k_(k),
        step_{step.x, step.y},
        bands_{bands_of(block, 0), bands_of(block, 1)},
        whole_{{0, 0}, {bands_[0].size(), bands_[1].size()}, block.low, block.high},
        sums_((bands_[0].size() + 1) * (bands_[1].size() + 1)) {
    for (const Square* square = block.begin; square != block.end; ++square) {
      sums_[at(band_of(*square, 0) + 1, band_of(*square, 1) + 1)] += square->people;
    }
    for (std::size_t x = 1; x <= whole_.to[0]; ++x) {
      for (std::size_t y = 1; y <= whole_.to[1]; ++y) {
        sums_[at(x, y)] += sums_[at(x - 1, y)] + sums_[at(x, y - 1)] - sums_[at(x - 1, y - 1)];
      }
    }
  }

  std::optional<Split> median() const { return median(whole_, people_in(whole_)); }

  std::optional<Split> cheapest() const {
    const bool looks_further = people_in(whole_) <= kMaxCellsToSearchTwice * k_;
    return cheapest(whole_,
                    [&](const Part& half) {
                      if (!looks_further) return cost_by_medians(half);
                      const auto [split, cost] = cheapest(
                          half, [&](const Part& quarter) { return cost_by_medians(quarter); });
                      return split ? cost : cost_by_medians(half);
                    })
        .first;
  }

 private:
  // Tries each cut, with `finish` for the cost of a half.
  template <typename Finish>
  std::pair<std::optional<Split>, double> cheapest(const Part& part, Finish finish) const {
    std::optional<Split> best;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for (std::size_t band = part.from[axis] + 1; band < part.to[axis]; ++band) {
        const Split split = split_below(axis, band);
        const auto [below, above] = halves(part, split);
        if (people_in(below) < k_ || people_in(above) < k_) continue;
        const double cost = finish(below) + finish(above);
        if (cost >= least) continue;
        least = cost;
        best = split;
      }
    }
    return {best, least};
  }

  std::size_t at(std::size_t x, std::size_t y) const { return x * (whole_.to[1] + 1) + y; }

  std::size_t band_of(const Square& square, std::size_t axis) const {
    const std::vector<Band>& bands = bands_[axis];
    const auto is_below = [&](const Band& band) { return band.last < square.index[axis]; };
    return static_cast<std::size_t>(std::partition_point(bands.begin(), bands.end(), is_below) -
                                    bands.begin());
  }

  People people_in(const Part& part) const {
    return sums_[at(part.to[0], part.to[1])] - sums_[at(part.from[0], part.to[1])] -
           sums_[at(part.to[0], part.from[1])] + sums_[at(part.from[0], part.from[1])];
  }

  double side(const Part& part, std::size_t axis) const {
    return step_[axis] * static_cast<double>(part.high[axis] - part.low[axis]);
  }

  // Halfway across any empty land. A count stands for people who live around its point, and a cut
  // that hugged the point would leave them in the next cell.
  Split split_below(std::size_t axis, std::size_t band) const {
    const std::int64_t empty = bands_[axis][band].first - bands_[axis][band - 1].last - 1;
    return {{axis, bands_[axis][band].first - empty / 2}, band};
  }

  std::optional<Split> median_along(const Part& part, People people, std::size_t axis) const {
    const auto people_below = [&](std::size_t band) {
      Part below = part;
      below.to[axis] = band;
      return people_in(below);
    };
    std::size_t low = part.from[axis];
    std::size_t high = part.to[axis];
    while (high - low > 1) {
      const std::size_t middle = (low + high) / 2;
      (2 * people_below(middle) < people ? low : high) = middle;
    }
    const People smaller_at_low = people_below(low);
    const People smaller_at_high = people - people_below(high);
    if (std::max(smaller_at_low, smaller_at_high) < k_) return std::nullopt;
    return split_below(axis, smaller_at_low >= smaller_at_high ? low : high);
  }

  // Across the longer side if it can be.
  std::optional<Split> median(const Part& part, People people) const {
    if (people < 2 * k_) return std::nullopt;
    const std::size_t longer = side(part, 0) >= side(part, 1) ? 0 : 1;
    const std::optional<Split> split = median_along(part, people, longer);
    return split ? split : median_along(part, people, 1 - longer);
  }

  // NOLINTNEXTLINE(misc-no-recursion): each level takes at least one band off
  double cost_by_medians(const Part& part) const {
    const People people = people_in(part);
    if (const std::optional<Split> split = median(part, people)) {
      const auto [below, above] = halves(part, *split);
      return cost_by_medians(below) + cost_by_medians(above);
    }
    return to_double(people) * (side(part, 0) + 2 * kTypicalRadius) *
           (side(part, 1) + 2 * kTypicalRadius);
  }

  People k_;
  std::array<double, 2> step_;
  std::array<std::vector<Band>, 2> bands_;
  Part whole_;
  std::vector<People> sums_;  // of the people below and to the left of each pair of bands
};

}  // namespace

std::optional<Cut> choose_cut(const Block& block, People k, Point step) {
  People people = 0;
  People room = 0;  // a square is in one cell, however many it holds
  for (const Square* square = block.begin; square != block.end; ++square) {
    people += square->people;
    room += std::min(square->people, k);
  }
  if (people < 2 * k || block.end - block.begin < 2) return std::nullopt;
  const Planner planner(block, k, step);
  const std::optional<Split> split =
      room <= kMaxCellsToSearch * k ? planner.cheapest() : planner.median();
  if (!split) return std::nullopt;
  return split->cut;
}

}  // namespace nvdd
