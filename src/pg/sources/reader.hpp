// Writes and runs the SELECTs on a table of places. Each kind of source is built on one of these.
//
// Each statement is read to its end, or to a limit that does not depend on the user, before any of
// its rows is looked at.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pg/match/filter.hpp"
#include "pg/sources/candidates.hpp"
#include "pg/sources/conditions.hpp"
#include "pg/sources/plan_checks.hpp"

namespace nvdd::pg {

// Which rows and columns of which relation are searched.
struct PlaceQuery {
  SpatialTable places;
  std::vector<bool> is_fetched;  // for each column, whether to fetch it
  Filter filter;
};

// The parts of one SELECT. Each string is SQL, and empty if unused.
struct Select {
  Parameters parameters;
  std::string filter;  // these two are as in Filter
  std::string late_filter;
  std::string condition = {};
  std::string order_by = {};
  std::string limit = {};
  std::string extra_column = {};
  bool may_stop_early = false;
};

// The first round of a search for the nearest: a few rows that bound how far it must look.
struct Sample {
  enum Kind { kNearest, kArbitrary };

  Candidates candidates;
  Kind kind;
  bool is_all;  // the table has no more rows that could be in the answer
};

// Sees the plan of a statement before a provider is sent anything, and may throw.
using PlanCheck = std::function<void(const PlannedStmt&)>;

class PlaceReader {
 public:
  PlaceReader(const PlaceQuery& place_query, const System& stored, const System& search_system,
              Conditions::Purpose purpose, PlanCheck check);

  const SpatialTable& places() const { return places_; }
  const System& stored() const { return stored_; }
  const Conditions& conditions() const { return conditions_; }

  Select new_select() const {
    return {place_query_.filter.parameters, place_query_.filter.sql, place_query_.filter.late_sql};
  }
  Cursor open(const Select& select) const;
  // Also warns if a provider would send rows that are dropped here.
  Cursor open_checked(const Select& select, Extent extent);
  void read(const Select& select, Extent extent, Rows& rows);
  Candidates candidates_of(Rows rows, std::vector<Box> column_boxes) const;

  // These three are as in Source. `column_boxes` must be the area's.
  Candidates within(const Area& area, std::vector<Box> column_boxes, ReadLimit most);
  void add_within(const Area& area, const std::vector<Box>& column_boxes, Rows& rows);
  // The rows are the nearest to `centre` if an index can order them, or if no index can serve a box
  // either. Otherwise they are any `if_arbitrary` rows.
  Sample sample(Point centre, std::int64_t k, std::int64_t if_arbitrary,
                const std::optional<Area>& limit);

  // Whether an index or a provider would apply the area's condition. Nothing is read.
  bool is_served_by_index(const Area& area) const;

  // Reads an index outward from the centre of each scan, until the rows are beyond its circle.
  // Returns nothing if there is no such index.
  std::optional<Candidates> read_outward(const std::vector<OutwardScan>& scans,
                                         const std::vector<Box>& column_boxes,
                                         std::size_t most) const;

 private:
  Cursor open_to_stop_early(Select select) const;
  void check_plan(const Cursor& cursor, Extent extent);
  template <typename Fill>
  std::optional<Rows> try_in_index_order(Fill fill) const;
  Candidates first_within(const Area& area, std::vector<Box> column_boxes, ReadLimit most);

  const PlaceQuery& place_query_;
  const SpatialTable& places_;
  System stored_;
  System search_system_;
  Conditions conditions_;
  PlanCheck check_;
  bool has_warned_ = false;
};

}  // namespace nvdd::pg
