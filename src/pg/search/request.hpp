// All that the holder of the places may learn about a search. The position is not part of it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "core/base/error.hpp"
#include "pg/sources/candidates.hpp"
#include "pg/sources/conditions.hpp"

namespace nvdd::pg {

// The places within r, the k nearest, or the k nearest within r.
struct Wanted {
  std::optional<double> r;
  std::optional<std::int64_t> k;
};

struct SearchRequest {
  System system;
  Area zone;  // if it has a concealing space, that already covers r
  Wanted wanted;
  std::size_t max_rows = kAllRows;  // a search that needs more throws TooManyRows
};

struct TooManyRows : Error {
  explicit TooManyRows(std::size_t max_rows)
      : Error(kLimitExceeded, "the search needs more than " + std::to_string(max_rows) + " places",
              "Ask for a smaller zone, r or k, or add a match. The limit is max_rows.") {}
};

}  // namespace nvdd::pg
