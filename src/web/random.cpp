// Random, for WebAssembly: straight from the host's crypto.getRandomValues. Nothing is seeded here.
#include "core/base/random.hpp"

#include <array>

#include "web/host.hpp"

namespace nvdd {

Random::Random() = default;

void Random::refill() {
  std::array<unsigned char, sizeof(fractions_)> bytes;
  fill_randomly(bytes.data(), bytes.size());
  to_fractions(bytes.data(), fractions_);
  used_ = 0;
}

}  // namespace nvdd
