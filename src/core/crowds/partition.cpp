#include "core/crowds/partition.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "core/base/interrupt.hpp"
#include "core/crowds/blocks.hpp"
#include "core/earth/box.hpp"

namespace nvdd {
namespace {

CrowdCell cell_of(const std::vector<Box>& boxes, People people) {
  CrowdCell cell{{}, {}, {}, to_double(people)};
  for (const Box& box : boxes) cell.boxes.shells.push_back(corners_of(box));
  return cell;
}

// Tracts, each counted at its middle.
struct Counts {
  std::vector<Square> squares;
  std::vector<Room> rooms;
  std::vector<std::size_t> square_of_tract;
};

Counts counts_of(const std::vector<Tract>& tracts, const Lattice& lattice) {
  constexpr Box kNothing{{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
  const Surface& surface = lattice.surface();
  const auto middle = [](const Box& box) { return 0.5 * (box.low + box.high); };
  std::vector<std::pair<Index, std::size_t>> sorted(tracts.size());
  for (std::size_t i = 0; i < tracts.size(); ++i) {
    sorted[i] = {lattice.square_of(middle(tracts[i].box)), i};
  }
  std::sort(sorted.begin(), sorted.end());

  Counts counts{{}, {}, std::vector<std::size_t>(tracts.size())};
  for (const auto& [index, number] : sorted) {
    poll_interrupt();
    if (counts.squares.empty() || counts.squares.back().index != index) {
      counts.squares.push_back({index, counts.rooms.size(), 0});
      counts.rooms.push_back({kNothing, kNothing});
    }
    const Tract& tract = tracts[number];
    Box box = tract.box;
    if (surface.on_earth() && middle(box).x >= 180) {
      box = {box.low - Point{360, 0}, box.high - Point{360, 0}};
    }
    Room& room = counts.rooms.back();
    room.mapped = joined(room.mapped, box);
    // A point on a side belongs to the cell beyond it, so a side must keep clear of the point.
    if (box.low == box.high) box.high = grown({}, box, 4 * hair_at(surface, box)).high;
    if (tract.people > 0) room.occupied = joined(room.occupied, box);
    counts.squares.back().people += tract.people;
    counts.square_of_tract[number] = counts.rooms.size() - 1;
  }
  return counts;
}

// In an order that does not depend on that of the rows.
Polygons polygons_of(std::vector<const Patch*> patches) {
  std::sort(patches.begin(), patches.end(), [](const Patch* a, const Patch* b) {
    return std::tie(a->box.low, a->box.high, a->shape.shells, a) <
           std::tie(b->box.low, b->box.high, b->shape.shells, b);
  });
  patches.erase(std::unique(patches.begin(), patches.end()), patches.end());
  Polygons polygons;
  for (const Patch* patch : patches) append(polygons, patch->polygon());
  return polygons;
}

}  // namespace

void partition(Census census, People k, const EmitCell& emit) {
  std::vector<Square> squares = census.take_squares();
  cut_into_blocks(squares, {}, census.lattice(), k,
                  [&](const Block& block, const std::vector<Box>& boxes) {
                    emit(cell_of(boxes, people_in(block)));
                  });
}

// The boxes are chosen as for points. Then each row that a cut crosses goes to the cell that
// counted it.
void partition(const Tracts& tracts, const Lattice& lattice, People k, const EmitCell& emit) {
  struct Planned {
    std::vector<Box> boxes;
    People people;
    std::vector<const Patch*> gained;
  };
  const Surface& surface = lattice.surface();
  Counts counts = counts_of(tracts.tracts(), lattice);
  std::vector<Planned> plans;
  std::vector<std::size_t> plan_of_square(counts.squares.size());
  cut_into_blocks(counts.squares, counts.rooms, lattice, k,
                  [&](const Block& block, const std::vector<Box>& boxes) {
                    for (const Square* square = block.begin; square != block.end; ++square) {
                      plan_of_square[square->number] = plans.size();
                    }
                    plans.push_back({boxes, people_in(block), {}});
                  });
  const auto plan_of = [&](const Patch& patch) -> Planned& {
    return plans[plan_of_square[counts.square_of_tract[patch.tract]]];
  };

  for (const Patch& patch : tracts.patches()) {
    Planned& plan = plan_of(patch);
    const auto holds_it = [&](const Box& box) {
      return holds(grown({}, box, hair_at(surface, box)), patch.box);
    };
    if (std::none_of(plan.boxes.begin(), plan.boxes.end(), holds_it)) plan.gained.push_back(&patch);
  }
  for (const Planned& plan : plans) {
    poll_interrupt();
    std::vector<const Patch*> given_up;
    for (const Box& box : plan.boxes) {
      tracts.tree().for_each_meeting(grown({}, box, -2 * hair_at(surface, box)),
                                     [&](std::size_t index) {
                                       const Patch& patch = tracts.patches()[index];
                                       if (&plan_of(patch) != &plan) given_up.push_back(&patch);
                                     });
    }
    CrowdCell cell = cell_of(plan.boxes, plan.people);
    cell.given_up = polygons_of(given_up);
    cell.gained = polygons_of(plan.gained);
    emit(cell);
  }
}

}  // namespace nvdd
