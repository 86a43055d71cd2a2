// Finds which of the gathered candidates are in the answer for some user of the zone.
//
// gather.hpp reads whole boxes, which hold several times as many rows. That costs little while the
// rows stay on this server. When they are sent to a device, the rest are dropped first. Nothing
// here knows the position.
#pragma once

#include <cstddef>
#include <vector>

#include "core/search/footprint.hpp"
#include "pg/search/request.hpp"

namespace nvdd::pg {

// For each candidate, whether some user may need it.
std::vector<bool> needed_among(Candidates& candidates, const SearchRequest& request);
// For each candidate, whether it would be needed whatever other rows the table has.
std::vector<bool> surely_needed_among(Candidates& candidates, const SearchRequest& request);

// Throws LimitExceeded if more rows are marked.
void require_at_most(std::size_t max_rows, const std::vector<bool>& is_needed);

// For a read that stopped early. Throws if the rows that are surely needed are already too many, or
// if asked, too large. Otherwise counts them.
std::size_t count_within_limit(Candidates& candidates, const SearchRequest& request,
                               bool checks_size);

// The same two for footprints, in a search that has no concealing space. `grain` is as in
// rim_walk.hpp.
std::vector<Footprint> footprints_of(Candidates& candidates, const SearchRequest& request);
std::vector<bool> needed_among(std::vector<Footprint> places, const SearchRequest& request,
                               double grain = 0);
std::vector<bool> surely_needed_among(const std::vector<Footprint>& places,
                                      const SearchRequest& request);

}  // namespace nvdd::pg
