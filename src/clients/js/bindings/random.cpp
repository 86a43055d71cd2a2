// Random, for WebAssembly. The host has the entropy, and a library for BLAKE2b and ChaCha20.
#include "core/base/random.hpp"

#include <array>
#include <string_view>

#include "clients/js/bindings/host.hpp"

namespace nvdd {

Random::Random() { fill_randomly(key_.data(), key_.size()); }

Random::Random(std::string_view message) {
  blake2b_256(key_.data(), message.data(), message.size());
}

void Random::refill() {
  std::array<unsigned char, 8> nonce{};
  store_little(nonce.data(), refills_++);
  std::array<unsigned char, sizeof(fractions_)> bytes;
  chacha20_stream(bytes.data(), bytes.size(), nonce.data(), key_.data());
  to_fractions(bytes.data(), fractions_);
  used_ = 0;
}

}  // namespace nvdd
