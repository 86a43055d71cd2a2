// Finds out what a relation is made of: the partitions, views and foreign tables behind it.
//
// A search uses Lineage::of(relation) to decide how to ask for rows, and whether they are remote.
// These functions need a SpiScope. They read only catalogs, and contact no provider.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

struct Lineage {
  // The relation itself, then its partitions and children, and everything that a view reads. All of
  // them are locked.
  std::vector<Oid> relations;
  std::vector<Oid> remote;  // those of them that a provider holds
  // One of those that is not behind nvdd's wrapper, and if possible one of postgres_fdw.
  std::optional<Oid> table_of_other_wrapper;
  bool has_foreign_table = false;
  bool has_view = false;
  bool has_local_rows = false;
  bool has_row_policy = false;

  static Lineage of(Oid relation);
};

// The relation's name as SQL, quoted and with its schema.
std::string qualified_name(Oid relation);

struct Column {
  Oid relation;
  AttrNumber number;
};

// Follows a view's column down to the table column that it shows. Returns nothing if the view
// computes it.
std::optional<Column> origin_of(Column column);

// Whether a geometry column, or the one that it shows through views, has a spatial index on its
// cast to geography and none on itself.
bool is_indexed_as_geography(Column shown);

}  // namespace nvdd::pg
