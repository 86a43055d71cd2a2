// The paper's model of network traffic, in bytes.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "core/base/error.hpp"
#include "core/base/names.hpp"
#include "core/models/model.hpp"

namespace nvdd {

inline constexpr int kHeaderBytes = 40;
inline constexpr int kUserIdBytes = 8;
inline constexpr int kPointBytes = 8;
inline constexpr int kRadiusBytes = 4;

inline int upstream_bytes(int n, std::string_view method) {
  checked_sides(n);
  const std::string name = normalized_name(method);
  if (name != "vdd" && name != "ncd") throw Error(kInvalidParameter, "method must be vdd or ncd");
  return kHeaderBytes + kUserIdBytes + n * (kPointBytes + (name == "ncd" ? kRadiusBytes : 0));
}

inline std::int64_t downstream_bytes(std::int64_t pois) {
  if (pois < 0) throw Error(kInvalidParameter, "pois must not be negative");
  if (pois > (std::numeric_limits<std::int64_t>::max() - kHeaderBytes) / kPointBytes) {
    throw Error(kOutOfRange, "pois is too large");
  }
  return kHeaderBytes + kPointBytes * pois;
}

}  // namespace nvdd
