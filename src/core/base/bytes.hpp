// Numbers as bytes in a stated order, whatever the machine's own.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

namespace nvdd {

inline constexpr bool kLittleEndianMachine = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

template <typename Number>
Number load(const void* from, bool little_endian) {
  std::array<unsigned char, sizeof(Number)> bytes;
  std::memcpy(bytes.data(), from, bytes.size());
  if (little_endian != kLittleEndianMachine) std::reverse(bytes.begin(), bytes.end());
  Number value;
  std::memcpy(&value, bytes.data(), bytes.size());
  return value;
}

template <typename Number>
Number load_little(const void* from) {
  return load<Number>(from, true);
}

template <typename Number>
void store_little(void* to, Number value) {
  std::memcpy(to, &value, sizeof(value));
  auto* bytes = static_cast<unsigned char*>(to);
  if (!kLittleEndianMachine) std::reverse(bytes, bytes + sizeof(value));
}

}  // namespace nvdd
