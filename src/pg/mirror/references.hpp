// Protects the rows of other tables that refer to a mirror's rows.
//
// A row that is no longer in its tile may only have moved to another. Deleting it would delete the
// users' likes with it, or fail on the foreign key. So a row that is referred to is kept, with a
// NULL geometry. No search finds it, and it is updated in place when its key turns up again.
#pragma once

#include <string>
#include <vector>

#include "pg/relations/spatial_table.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

struct ForeignKey {
  struct Pair {
    AttrNumber own;          // the column of the referring table
    std::string referenced;  // the name of the target's column
    Oid equals;              // the operator, with the target's column on its left
  };

  Oid table;  // the referring one
  std::vector<Pair> columns;
};

std::vector<ForeignKey> foreign_keys_to(const SpatialTable& target);

// `departed` is a condition on the target, as `o`, for the rows that are about to be deleted. This
// takes the geometry from those that are referred to. It returns the place that each departed row
// had, as EWKB in its first field.
Rows keep_referenced_rows(const SpatialTable& target, const std::vector<ForeignKey>& keys,
                          const std::string& departed, const Parameters& parameters);

// The SQL for the target's place as EWKB.
std::string place_as_ewkb(const SpatialTable& target);

}  // namespace nvdd::pg
