// The rows that a provider returned, together with where each of them is.
//
// search/gather.hpp gets them, and search/refine.hpp picks the answer from them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/earth/ewkb.hpp"
#include "pg/postgis/reference_system.hpp"
#include "pg/statements/rows.hpp"

namespace nvdd::pg {

// As a limit on rows, this means none.
inline constexpr std::size_t kAllRows = SIZE_MAX;

// Reading may stop soon after there are more rows than this, or their values have more bytes.
struct ReadLimit {
  std::size_t rows = kAllRows;
  std::size_t bytes = SIZE_MAX;
};

struct Candidates {
  Rows rows;  // with the columns of the table
  int place_index;
  System stored;  // the column's
  // The boxes that were asked for, in the stored system. Only the parts of places within them
  // matter. No boxes means everywhere.
  std::vector<Box> column_boxes;
  // For each row, its point in the search system. It is NaN for a place that is not a point.
  Points locations = {};
  bool is_partial = false;  // reading stopped at a limit, so some rows of the area are missing

  // Converts points from the stored system to the search system.
  PointMap conversion(const System& search_system) const;
  // Decodes a place of the column, without its curves and any part that is off the map.
  DecodedShape decoded(Datum place) const;
  // Fills in `locations`. Throws if a row is of another SRID than the rest.
  void locate(const System& search_system);
};

}  // namespace nvdd::pg
