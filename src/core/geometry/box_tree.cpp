#include "core/geometry/box_tree.hpp"

#include "core/base/interrupt.hpp"

namespace nvdd {

BoxTree::BoxTree(const std::vector<Box>& boxes) : items_(boxes.size()) {
  for (std::size_t i = 0; i < boxes.size(); ++i) items_[i] = {boxes[i], i};
  std::vector<Span> pending;
  if (!items_.empty()) pending.push_back({1, 0, items_.size()});
  while (!pending.empty()) {
    poll_interrupt();
    const Span span = pending.back();
    pending.pop_back();
    Box all = items_[span.begin].box;
    for (std::size_t i = span.begin; i < span.end; ++i) all = joined(all, items_[i].box);
    nodes_.resize(std::max(nodes_.size(), span.node + 1));
    nodes_[span.node] = all;
    if (span.is_leaf()) continue;
    const auto axis = all.high.x - all.low.x > all.high.y - all.low.y ? &Point::x : &Point::y;
    const std::array<Span, 2> halves = span.halves();
    std::nth_element(
        items_.data() + span.begin, items_.data() + halves[0].end, items_.data() + span.end,
        [axis](const Item& a, const Item& b) { return a.box.low.*axis < b.box.low.*axis; });
    pending.insert(pending.end(), halves.begin(), halves.end());
  }
}

}  // namespace nvdd
