// What the planner has read from a query for one scan of a provider's table. No expression of the
// query is in any of its SQL. The executor evaluates `values` here, and turns them into a zone.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pg/postgis/catalog.hpp"

extern "C" {
#include <nodes/pg_list.h>
}

namespace nvdd::pg {

struct ScanPlan {
  enum Form {
    kUnbounded,       // nothing bounds the scan, so it is refused
    kUnboundedOrder,  // the same, because a LIMIT after a distance cannot be relied on
    kFirstRows,
    kAroundShapes,
    kForSearch,  // one of nvdd's own searches gives the zone; see search/provider_search.hpp
  };

  struct Facts {
    Form form = kUnbounded;
    // These five describe the spatial column, with any casts that the query applies to it.
    SpatialType type = SpatialType::kGeometry;
    std::int32_t srid = 0;  // 0 unless it is declared
    bool is_points = false;
    bool compares_boxes = false;
    AttrNumber place = 0;         // 0 if there is a cast
    int shapes = 0;               // how many of the values are shapes
    bool has_radius = false;      // whether the scan is bounded even without a LIMIT
    bool keeps_all_rows = false;  // whether nothing above the scan can drop or merge rows
  } facts;

  std::string column;  // as in ProviderColumn
  std::string flat_column;
  std::vector<AttrNumber> fetched;
  // The conditions that the provider is told, in pieces. A value goes after each but the last.
  std::vector<std::string> filter{""};

  // The values are the shapes, then these, and then those of the filter.
  enum Value { kRadius, kLimit, kOffset, kFirstOfFilter };

  // A plan must consist of PostgreSQL's own nodes, because it is copied.
  List* as_nodes() const;
  static ScanPlan from_nodes(const List* nodes);
};

// The error for the forms that are refused.
Error refusal(ScanPlan::Form form, Oid foreign_table);

}  // namespace nvdd::pg
