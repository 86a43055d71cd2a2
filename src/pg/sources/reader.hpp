// Asks the holder of the places for rows. Every statement of a search is built and run here,
// whether the table is local or foreign.
//
//   Provider provider(selection, stored, search_system);
//   Candidates candidates = provider.within({zone, r});
//
// The user's position never enters this class, so it cannot enter a statement. Each statement is
// read to its end before any of its rows is looked at.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pg/match/filter.hpp"
#include "pg/ogr/checked_replies.hpp"
#include "pg/sources/candidates.hpp"
#include "pg/sources/conditions.hpp"
#include "pg/sources/plan_checks.hpp"

namespace nvdd::pg {

// Which rows and columns of which relation are searched.
struct Selection {
  SpatialTable places;
  std::vector<bool> wanted;  // for each column, whether to fetch it
  Filter filter;
};

class Provider {
 public:
  // The first round of a search for the nearest: a few rows that bound how far it must look.
  struct Sample {
    enum Kind { kNearest, kArbitrary };

    Candidates candidates;
    Kind kind;
    bool is_all;  // the table has no more rows that could be in the answer
  };

  // `stored` is the system of the table's column. `search_system` is the one in which areas are
  // given and distances are meant. It may be longitude/latitude geometry only if the column is too.
  //
  // If `caller_to_check` is given, each fetch first checks that the statement which made that call
  // does not look rows up on this provider.
  Provider(const Selection& selection, const System& stored, const System& search_system,
           FunctionCallInfo caller_to_check = nullptr);

  // Returns the rows that meet the area, and maybe others. If there are more than `most`, it may
  // stop reading soon after that many, and marks the result as partial.
  Candidates within(const Area& area, std::size_t most = kAllRows);
  // The same for the part of the area that is in a circle. Returns nothing unless an index can read
  // that part without the rest.
  std::optional<Candidates> within_circle(const Area& area, const TouchingCircle& circle,
                                          Geodesics& geodesics, std::size_t most);
  // Like `within`, given the rows of a smaller area, which are not asked for again.
  Candidates widened(Candidates known, const Area& known_area, const Area& area);
  // Adds the rows that meet the area to `rows`, without locating them. `rows_before` is as for
  // CheckedReplies::fetch.
  void add_within(const Area& area, std::size_t rows_before, Rows& rows);

  // Whether the rows are on another server, so that each statement costs a round trip.
  bool is_remote() const { return !places_.lineage.remote.empty(); }
  // Only postgres_fdw can send the NOT that `widened` needs, and only it shows both statements the
  // same snapshot.
  bool can_widen() const { return is_remote() && !places_.lineage.has_wrapper_besides_postgres_fdw; }
  // A wrapper that takes only boxes would have to read the whole layer to give a sample.
  bool can_sample() const { return !places_.lineage.has_wrapper_besides_postgres_fdw; }

  // Returns at least k rows that have a place, or else all that meet `limit`. They are the nearest
  // to `centre` if an index can order them, or if no index can serve a box either.
  Sample sample(Point centre, std::int64_t k, const std::optional<Area>& limit);

 private:
  // The parts of one SELECT on the table of places. Each string is SQL, and empty if unused.
  struct Select {
    Parameters parameters;
    std::string condition = {};
    std::string order_by = {};
    std::string limit = {};
    std::string extra_column = {};
    bool may_stop_early = false;
  };

  Select new_select() const { return {selection_.filter.parameters}; }
  Cursor open(const Select& select) const;
  Cursor open_to_stop_early(Select select) const;
  void check_plan(const Cursor& cursor, Extent extent);
  void read(const Select& select, Extent extent, Rows& rows);
  void add_meeting(const Area& area, const std::vector<Box>& column_boxes, std::size_t rows_before,
                   Rows& rows);
  CheckedReplies& checked_replies();
  template <typename Fill>
  std::optional<Rows> try_in_index_order(Fill fill) const;
  Candidates candidates_of(Rows rows, std::vector<Box> column_boxes) const;
  bool has_cheap_boxes(Point centre) const;
  Candidates first_within(const Area& area, std::vector<Box> column_boxes, std::size_t most);
  std::optional<Candidates> read_outward(const std::vector<Sweep>& sweeps,
                                         const std::vector<Box>& column_boxes, std::size_t most) const;

  const Selection& selection_;
  const SpatialTable& places_;
  System stored_;
  System search_system_;
  Conditions conditions_;
  FunctionCallInfo caller_to_check_;
  std::optional<CheckedReplies> checked_replies_;
  bool has_warned_ = false;
};

}  // namespace nvdd::pg
