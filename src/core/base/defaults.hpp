// Defaults that more than one layer needs.
#pragma once

namespace nvdd {

// The size of a public cell in metres, unless another is given.
inline constexpr double kDefaultIota = 500;

}  // namespace nvdd
