// Writes the places of a search as a GeoJSON FeatureCollection in WGS 84.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pg/search/search.hpp"

namespace nvdd::pg {

// `found` must come from a search in SRID 4326. `published` has the indexes of the columns that
// become properties, and `query` is repeated in the result.
//
// The features are in the order of their own text. So the same rows give the same bytes, and the
// order says nothing of a column that is not published.
std::string feature_collection(const SpatialTable& places, const std::vector<int>& published,
                               NeededRows found, std::string_view query);

}  // namespace nvdd::pg
