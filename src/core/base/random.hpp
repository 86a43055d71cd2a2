// Random numbers and keyed hashing, both from libsodium.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace nvdd {

inline constexpr std::size_t kMinKeyBytes = 16;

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
