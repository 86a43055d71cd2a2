// Reads places from a table, a view or a file on this server, through whatever index it has.
//
// The user's position never enters a reader, so it cannot enter a statement. Each statement is read
// to its end, or to a limit that does not depend on the user, before any of its rows is looked at.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "pg/sources/candidates.hpp"
#include "pg/sources/conditions.hpp"
#include "pg/sources/select.hpp"

namespace nvdd::pg {

// The first round of a search for the nearest: a few rows that bound how far it must look.
struct Sample {
  enum Kind { kNearest, kArbitrary };

  Candidates candidates;
  Kind kind;
  bool is_all;  // the table has no more rows that could be in the answer
};

class PlaceReader {
 public:
  // `stored` is the system of the table's column. `search_system` is the one in which areas are
  // given and distances are meant. It may be longitude/latitude geometry only if the column is too.
  PlaceReader(const PlaceQuery& place_query, const System& stored, const System& search_system);

  const System& stored() const { return stored_; }
  const Conditions& conditions() const { return conditions_; }

  // If reading stops at the limit, the result is marked as partial.
  Candidates within(const Lookup& lookup, ReadLimit most) const;
  // Adds all those rows to `rows`, without locating them.
  void add_within(const Lookup& lookup, Rows& rows) const;
  // Like `within`, for the part of an area that is in a circle. Returns nothing unless an index can
  // read that part without the rest.
  std::optional<Candidates> within_circle(const Lookup& area, const TouchingCircle& circle,
                                          Geodesics& geodesics, std::size_t most) const;

  // Returns k rows that have a place, or else all that meet `limit`. They are the nearest to
  // `centre` if an index can order them, or if no index can serve a box either.
  Sample sample(Point centre, std::int64_t k, const Area& limit) const;

  // Whether the first rows of a stored box are so cheap that a search may ask for hundreds.
  bool can_probe() const;

 private:
  bool is_served_by_index(const Lookup& lookup) const;
  Candidates candidates_of(Rows rows, std::vector<Box> column_boxes) const;
  Candidates first_within(const Lookup& lookup, ReadLimit most) const;
  template <typename Fill>
  std::optional<Rows> try_in_index_order(Fill fill) const;
  // Reads an index outward from the centre of each scan, until the rows are beyond its circle.
  // Returns nothing if there is no such index.
  std::optional<Candidates> read_outward(const std::vector<OutwardScan>& scans,
                                         const std::vector<Box>& column_boxes,
                                         std::size_t most) const;

  const PlaceQuery& place_query_;
  const SpatialTable& places_;
  System stored_;
  System search_system_;
  Conditions conditions_;
};

}  // namespace nvdd::pg
