// Finds which of the gathered candidates are in the answer for some user of the zone.
//
// gather.hpp reads whole boxes, which hold several times as many rows. That costs little while the
// rows stay on this server. When they are sent to a device, the rest are dropped first. Nothing
// here knows the position.
#pragma once

#include <cstddef>
#include <vector>

#include "pg/search/request.hpp"

namespace nvdd::pg {

// For each candidate, whether some user may need it.
std::vector<bool> needed_among(Candidates& candidates, const SearchRequest& request);

// How many of these candidates would be needed, whatever other rows the table has.
std::size_t count_surely_needed(Candidates& candidates, const SearchRequest& request);

}  // namespace nvdd::pg
