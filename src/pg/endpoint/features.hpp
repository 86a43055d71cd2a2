// Writes the places of a search as a GeoJSON FeatureCollection in WGS 84.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/endpoint/redraw.hpp"
#include "pg/endpoint/property.hpp"
#include "pg/search/search.hpp"

namespace nvdd::pg {

struct FeatureFormat {
  Audience audience;
  bool clips;
  std::size_t max_bytes;  // of the whole collection
};

class FeatureWriter {
 public:
  // `published` has the indexes of the columns that become properties, and `query` is repeated in
  // the result.
  FeatureWriter(const SpatialTable& places, const std::vector<int>& published,
                const FeatureFormat& format, std::string_view query);

  // Lets a search stop as soon as it is clear that the collection would be too large.
  ResultLimit limit(std::size_t max_rows) const;

  // `found` must come from a search in SRID 4326. Throws LimitExceeded before more than max_bytes
  // have been written.
  //
  // The features are in the order of their own text. So the same rows give the same bytes, and the
  // order says nothing of a column that is not published.
  std::string collection_of(NeededRows found) const;

 private:
  std::vector<std::string> features_of(Candidates& candidates,
                                       const std::vector<bool>& is_needed) const;

  FeatureFormat format_;
  std::vector<Property> properties_;
  std::string start_;
};

}  // namespace nvdd::pg
