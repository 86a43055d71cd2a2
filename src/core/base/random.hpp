// Random numbers and keyed hashing, both from libsodium.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/bytes.hpp"

namespace nvdd {

inline constexpr std::size_t kMinKeyBytes = 16;

// Numbers in [0, 1), from the top 53 bits of each little-endian word.
template <std::size_t N>
void to_fractions(const unsigned char* bytes, std::array<double, N>& fractions) {
  for (std::size_t i = 0; i < N; ++i) {
    const auto top_bits =
        static_cast<std::int64_t>(load_little<std::uint64_t>(bytes + 8 * i) >> 11);
    fractions[i] = static_cast<double>(top_bits) * 0x1p-53;
  }
}

// A ChaCha20 stream. It cannot be copied, so no two owners draw the same numbers; a process that
// forks must make a new one in the child.
class Random {
 public:
  // Keyed by the operating system.
  Random();
  // Repeatable, and so no secret.
  explicit Random(std::int64_t seed);
  // Keyed by the BLAKE2b of a message.
  explicit Random(std::string_view message);
  Random(const Random&) = delete;
  Random& operator=(const Random&) = delete;

  // Uniform in [0, 1).
  double fraction() {
    if (used_ == fractions_.size()) refill();
    return fractions_[used_++];
  }
  double between(double low, double high) { return low + (high - low) * fraction(); }

 private:
  void refill();

  std::array<unsigned char, 32> key_{};
  std::array<double, 128> fractions_{};
  std::size_t used_ = fractions_.size();
  std::uint64_t refills_ = 0;
};

// 32 bytes from the operating system.
std::string generate_key();

// Three numbers in [0, 1) that only the holder of `key` can predict: BLAKE2b of `iota` and `part`
// under the key. A stored format. Throws if the key is too short.
std::array<double, 3> keyed_fractions(std::string_view key, double iota, std::int64_t part);

}  // namespace nvdd
