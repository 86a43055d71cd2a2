// The cache behind nvdd_near's max_age. The mirror supersedes it, and no search needs it.
//
// It keeps a search's candidates in this backend, for later searches that ask exactly the same.
//
// An entry holds the rows of all the rounds of one search, so they are all from one moment. Its key
// holds the zone and the arguments, and never the position. So a miss tells the provider no more
// than a search without the cache would.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "pg/search/search.hpp"

namespace nvdd::pg {

// Returns what `fetch` gave for this role and request at most `max_age` seconds ago, or else calls
// it. The caller must have checked the role's grants on the table.
std::optional<Candidates> cached_or_fetched(const Fetch& fetch, const PlaceQuery& place_query,
                                            const SearchRequest& request, double max_age);

struct CacheStatistics {
  std::int64_t hits = 0;
  std::int64_t misses = 0;
  std::size_t bytes = 0;
};

CacheStatistics cache_statistics();
// Empties the cache, and resets its statistics.
void reset_cache();
// Defines nvdd.cache_size, and starts to watch the catalogs.
void set_up_cache();

}  // namespace nvdd::pg
