#include "core/audit/audit.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "core/audit/attacks.hpp"
#include "core/base/bytes.hpp"
#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"
#include "core/cells/keyed.hpp"
#include "core/geometry/zone.hpp"
#include "core/models/conceal.hpp"

namespace nvdd {
namespace {

constexpr int kMaxTrials = 1000000;
constexpr std::array<std::string_view, 8> kAttacks{
    "centroid",     "zone_centroid", "two_centroid_circle", "incenter",
    "known_radius", "likelihood",    "repeat_10",           "repeat_100"};

// A person who stays in one place, with a key of their own, and asks again and again.
class SimulatedUser {
 public:
  SimulatedUser(const Request& request, Random& random)
      : request_(request), random_(random), key_(kMinKeyBytes, '\0') {
    const double range = request.grain();
    position_ = {random.between(-range, range), random.between(-range, range)};
    store_little(key_.data(), random.fraction());
    store_little(key_.data() + sizeof(double), random.fraction());
  }

  Ring query() {
    return request_.model == Model::kKeyed
               ? conceal_keyed({}, position_, request_.n, request_.r, request_.grain(), key_)
               : conceal({}, position_, request_, random_);
  }

  Sighting first_sighting() {
    Ring space = query();
    Ring claimed = request_.model == Model::kKeyed
                       ? keyed_cell({}, position_, request_.grain(), key_)
                       : zone_given(space, request_.sizes_zone() ? request_.r : 0);
    return {std::move(space), std::move(claimed), position_};
  }

 private:
  const Request& request_;
  Random& random_;
  std::string key_;
  Point position_{};
};

// The part of `region` that is in the space's zone given `radius`.
Ring narrowed(Ring region, const Ring& space, double radius) {
  return clipped(clipped(std::move(region), strip_bounds(space)),
                 inset_bounds(space, {}, radius, 0));
}

// One outcome for each of kAttacks.
std::array<Outcome, kAttacks.size()> run_attacks(SimulatedUser& user, const Sighting& sighting,
                                                 const Request& request, Random& random) {
  const double clearance = request.sizes_zone() ? request.r : request.grain();
  Ring region = narrowed(sighting.claimed_zone, sighting.space, clearance);
  int queries = 1;
  const auto repeat_up_to = [&](int total) {
    for (; queries < total; ++queries) {
      region = narrowed(std::move(region), user.query(), clearance);
    }
    return region_outcome(region, sighting.user, centroid(sighting.claimed_zone));
  };
  return {attack_centroid(sighting),
          attack_zone_centroid(sighting),
          attack_two_centroid_circle(sighting),
          attack_incenter(sighting),
          attack_known_radius(sighting, clearance),
          attack_likelihood(sighting, request, random),
          repeat_up_to(10),
          repeat_up_to(100)};
}

class Tally {
 public:
  void add(const Outcome& outcome, const Sighting& sighting) {
    errors_.push_back(length(outcome.guess - sighting.user));
    if (!outcome.region) return;
    has_region_ = true;
    hits_ += outcome.region->holds_user ? 1 : 0;
    shares_ += outcome.region->area / signed_area(sighting.claimed_zone);
  }

  AuditRow row(std::string_view attack) {
    std::sort(errors_.begin(), errors_.end());
    const std::size_t count = errors_.size();
    const double median = (errors_[(count - 1) / 2] + errors_[count / 2]) / 2;
    if (!has_region_) return {attack, std::nullopt, std::nullopt, median};
    const auto trials = static_cast<double>(count);
    return {attack, hits_ / trials, shares_ / trials, median};
  }

 private:
  std::vector<double> errors_;
  bool has_region_ = false;
  double hits_ = 0;
  double shares_ = 0;
};

}  // namespace

std::vector<AuditRow> audit(const Request& request, int trials, Random& random) {
  request.check(Surface::plane());
  if (trials < 1 || trials > kMaxTrials) {
    throw Error(kInvalidParameter, "trials must be between 1 and 1000000");
  }
  std::array<Tally, kAttacks.size()> tallies;
  for (int trial = 0; trial < trials; ++trial) {
    poll_interrupt();
    SimulatedUser user(request, random);
    const Sighting sighting = user.first_sighting();
    const auto outcomes = run_attacks(user, sighting, request, random);
    for (std::size_t i = 0; i < kAttacks.size(); ++i) tallies[i].add(outcomes[i], sighting);
  }
  std::vector<AuditRow> rows;
  for (std::size_t i = 0; i < kAttacks.size(); ++i) {
    poll_interrupt();
    rows.push_back(tallies[i].row(kAttacks[i]));
  }
  return rows;
}

}  // namespace nvdd
