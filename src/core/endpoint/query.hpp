// Reads the query string of a request to nvdd_serve, as it came from the internet.
//
//   const EndpointQuery query = parse_query("zone=24.93,60.16,24.95,60.18&k=10");
//
// Any bytes give either a query that the search engine accepts, or an Error. A message holds only
// ASCII, and never a number from the request.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/geometry/ring.hpp"

namespace nvdd {

inline constexpr std::size_t kMaxQueryBytes = 4096;

// It has either a zone with r, k or both, or else a space. Coordinates are WGS 84 degrees.
struct EndpointQuery {
  std::optional<Box> zone;  // in the form that box.hpp describes
  std::optional<double> r;
  std::optional<std::int64_t> k;
  Ring space;                        // convex and counter-clockwise; it may run on past 180
  std::optional<std::string> match;  // percent-decoded, but not yet checked to be UTF-8 or JSON
  bool clip = false;
};

EndpointQuery parse_query(std::string_view text);

}  // namespace nvdd
