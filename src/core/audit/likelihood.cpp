// The likelihood attack of attacks.hpp.
#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "core/audit/attacks.hpp"
#include "core/models/principles.hpp"

namespace nvdd {
namespace {

constexpr std::size_t kSamples = 1024;
constexpr double kCredibleShare = 0.9;

// The density of a space's edge distances as seen from a candidate seed, up to a constant. It
// sums over which edge was drawn first, and takes every scale to be as likely as its double.
//
// It is exact for Models I and II and their alpha forms. Model III's ceilings are hidden, so it is
// ranked as Model II; so are the models whose own likelihood is flat, to test that they are.
class ChainLikelihood {
 public:
  ChainLikelihood(const Ring& space, const Request& request)
      : edges_(edge_bounds(space)),
        limits_(Sectors::of(space), request.mu),
        per_size_(1 / reach(space, centroid(space))),
        ceiling_(request.model == Model::kI || request.model == Model::kIAlpha
                     ? 2
                     : std::numeric_limits<double>::infinity()) {}

  double at(Point seed) const {
    PerRay distances{};
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      distances[i] = -edges_[i].excess(seed) * per_size_;
    }
    double sum = 0;
    for (std::size_t first = 0; first < edges_.size(); ++first) sum += chain_from(first, distances);
    return sum;
  }

 private:
  double chain_from(std::size_t first, const PerRay& distances) const {
    const std::size_t n = edges_.size();
    double volume = distances[first];
    std::size_t before = first;
    for (std::size_t step = 1; step < n; ++step) {
      const std::size_t i = next_index(before, n);
      Range range =
          limits_.across(before, distances[before]).meet({0, ceiling_ * distances[first]});
      if (step + 1 == n) range = range.meet(limits_.across(i, distances[first]));
      if (!(range.low < distances[i] && distances[i] < range.high)) return 0;
      volume *= range.high - range.low;
      before = i;
    }
    return 1 / volume;
  }

  std::vector<HalfPlane> edges_;
  RatioLimits limits_;
  double per_size_;
  double ceiling_;
};

}  // namespace

Outcome attack_likelihood(const Sighting& sighting, const Request& request, Random& random) {
  if (request.model == Model::kAlpha) {  // all of its likelihood is at one point
    const Point guess = attack_incenter(sighting).guess;
    const bool exact = length(guess - sighting.user) <= 1e-9 * reach(sighting.space, guess);
    return {guess, RegionScore{exact, 0}};
  }
  const ChainLikelihood likelihood(sighting.space, request);
  const RingSampler sampler(sighting.claimed_zone);
  std::vector<double> weights(kSamples);
  double total = 0;
  Point moment{0, 0};
  for (double& weight : weights) {
    const Point sample = sampler.draw(random);
    weight = likelihood.at(sample);
    total += weight;
    moment = moment + weight * sample;
  }
  const double at_user = likelihood.at(sighting.user);
  // No sample fell where the likelihood is: the region is all of that, and too small to measure.
  if (total == 0) return {attack_incenter(sighting).guess, RegionScore{at_user > 0, 0}};

  std::sort(weights.begin(), weights.end(), std::greater<>());
  std::size_t taken = 0;
  for (double sum = 0; sum < kCredibleShare * total; ++taken) sum += weights[taken];
  const double share = static_cast<double>(taken) / kSamples;
  return {(1 / total) * moment,
          RegionScore{at_user >= weights[taken - 1], share * signed_area(sighting.claimed_zone)}};
}

}  // namespace nvdd
