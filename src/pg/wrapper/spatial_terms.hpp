// Recognises the terms of a query that tie a provider's spatial column to a place.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pg/postgis/catalog.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace nvdd::pg {

// The foreign table that is being planned.
struct PlannedTable {
  Oid relation;
  Index number;  // in the query's range table
};

// A spatial column, or a cast or transform of one.
struct MeasuredColumn {
  std::string sql;       // for the provider
  std::string flat_sql;  // the geometry, if `sql` only casts that to geography
  SpatialType type;
  std::int32_t srid;
  bool is_points;
  AttrNumber plain;  // the column, or 0 if there is a cast
};

std::optional<MeasuredColumn> measured_column(const PlannedTable& table, Expr* expression);

// The column is within `radius` of `shape`. Neither of those reads the table, or is volatile.
struct SpatialTerm {
  MeasuredColumn column;
  Expr* shape;
  Expr* radius = nullptr;  // null if the two must meet
  bool compares_boxes = false;
};

// For a condition such as ST_DWithin, ST_Intersects, && or a distance that is less than a value.
std::optional<SpatialTerm> bound_in(const PlannedTable& table, Expr* condition);

// For ST_Distance or <->.
std::optional<SpatialTerm> distance_in(const PlannedTable& table, Expr* expression);

// For the condition with which nvdd's own searches mark their spatial column.
std::optional<MeasuredColumn> marked_column(const PlannedTable& table, Expr* condition);

// Whether the expression has the same value for every row of the table.
bool is_fixed(const PlannedTable& table, Expr* expression);

}  // namespace nvdd::pg
