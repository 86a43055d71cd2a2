// All that the provider may learn about a search. The position is not part of it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "core/search/widening.hpp"
#include "pg/sources/candidates.hpp"
#include "pg/sources/conditions.hpp"

namespace nvdd::pg {

// The places within r, the k nearest, or the k nearest within r.
struct Cutoff {
  std::optional<double> r;
  std::optional<std::int64_t> k;
};

// A search whose result would be larger than this throws LimitExceeded, without reading the rest.
struct ResultLimit {
  std::size_t rows = kAllRows;
  // Once the rows that have been read are larger than this, check_size is called with the marks of
  // those that are surely needed. It throws if they are too large for the result.
  std::size_t bytes = SIZE_MAX;
  std::function<void(Candidates&, const std::vector<bool>&)> check_size = nullptr;
  // Whether to refuse a search that would have to read many more than `rows` rows, even though its
  // result might be small.
  bool limits_work = false;
};

struct SearchRequest {
  System system;
  Box zone;
  Cutoff cutoff;
  ResultLimit limit = {};
  bool is_for_whole_zone = false;  // whether its candidates are trimmed, instead of refined
  // If given, only the places that meet this concealing space are needed. It already covers r, and
  // `zone` is its box.
  const PolygonValue* space = nullptr;
  // If there are any, these zones of a route stand in for `zone`. There is then an r and no k.
  std::vector<Box> route = {};

  std::vector<Box> zones() const { return route.empty() ? std::vector{zone} : route; }
};

// The arguments of core/search/widening.hpp. The request must have a k.
NearestSearch nearest_search_of(const SearchRequest& request, bool has_costly_rounds);

struct LimitExceeded : Error {
  explicit LimitExceeded(std::size_t max_rows)
      : Error(kLimitExceeded, "the search needs more than " + std::to_string(max_rows) + " places",
              "Ask for a smaller zone, r or k, or add a match. The limit is max_rows.") {}
};

}  // namespace nvdd::pg
