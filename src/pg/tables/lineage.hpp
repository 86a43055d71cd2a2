// What a relation is made of, by the catalogs alone: no provider is asked, and nothing is planned.
#pragma once

#include <vector>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

struct Lineage {
  // The relation itself, then its partitions and children, and all that a view reads. Locked.
  std::vector<Oid> relations;
  std::vector<Oid> remote;  // those of them that a provider holds
  bool has_view = false;
  bool has_local_rows = false;
  bool has_row_policy = false;

  static Lineage of(Oid relation);
};

// Whether a geometry column, or the one that it shows through views, has a spatial index on its
// cast to geography and none on itself.
bool is_indexed_as_geography(Oid relation, AttrNumber column);

}  // namespace nvdd::pg
