#include "core/audit/audit.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/audit/attacks.hpp"
#include "core/audit/habits.hpp"
#include "core/audit/user.hpp"
#include "core/base/error.hpp"
#include "core/base/interrupt.hpp"

namespace nvdd {
namespace {

constexpr int kMaxTrials = 1000000;
constexpr std::array<std::string_view, 8> kAttacks{
    "centroid",     "zone_centroid", "two_centroid_circle", "incenter",
    "known_radius", "likelihood",    "repeat_10",           "repeat_100"};

// One outcome for each of kAttacks.
std::array<Outcome, kAttacks.size()> run_attacks(SimulatedUser& user, const Sighting& sighting,
                                                 const Request& request, Random& random) {
  const double clearance = clearance_of(request);
  Ring region = clipped(sighting.claimed_zone, zone_bounds(sighting.space, clearance));
  int queries = 1;
  const auto repeat_up_to = [&](int total) {
    for (; queries < total; ++queries) {
      region = clipped(std::move(region), zone_bounds(user.ask(user.home()), clearance));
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
  void add(const Outcome& outcome, Point user, double claimed) {
    errors_.push_back(length(outcome.guess - user));
    if (!outcome.region) return;
    has_region_ = true;
    hits_ += outcome.region->holds_user ? 1 : 0;
    shares_ += outcome.region->area / claimed;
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
    const Sighting sighting = user.sighting(user.home());
    const auto outcomes = run_attacks(user, sighting, request, random);
    for (std::size_t i = 0; i < kAttacks.size(); ++i) {
      tallies[i].add(outcomes[i], sighting.user, signed_area(sighting.claimed_zone));
    }
  }
  Tally pairing;
  Tally noise;
  for (int trial = 0; trial < trials; ++trial) {
    poll_interrupt();
    const Trial paired = attack_pairing(request, random);
    pairing.add(paired.outcome, paired.user, paired.claimed);
    const Trial still = attack_still_user(request, random);
    noise.add(still.outcome, still.user, still.claimed);
  }
  std::vector<AuditRow> rows;
  for (std::size_t i = 0; i < kAttacks.size(); ++i) {
    poll_interrupt();
    rows.push_back(tallies[i].row(kAttacks[i]));
  }
  rows.push_back(pairing.row("pairing"));
  rows.push_back(noise.row("gps_noise"));
  return rows;
}

}  // namespace nvdd
