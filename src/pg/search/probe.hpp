// Asks a table's index for the first rows of many boxes, to learn which boxes a search needs.
// core/search/narrowing.hpp chooses the boxes. Nothing here knows the position.
#pragma once

#include <vector>

#include "pg/search/request.hpp"
#include "pg/sources/reader.hpp"

namespace nvdd::pg {

// Returns boxes of the stored system that each needed place meets, given an area that holds all
// those places. The reader must be able to probe. Throws LimitExceeded once the probes show that.
std::vector<Box> needed_boxes(const PlaceReader& reader, const SearchRequest& request,
                              const Area& area);

}  // namespace nvdd::pg
