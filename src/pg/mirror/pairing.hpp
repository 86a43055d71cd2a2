// A source and the local table that mirrors it: which columns are copied, and which of them are the
// key.
//
// Pairing::of checks on every call that the two tables suit each other, and that the caller may use
// them.
#pragma once

#include <cstdint>
#include <vector>

#include "pg/mirror/references.hpp"
#include "pg/sources/select.hpp"

namespace nvdd::pg {

struct CopiedColumn {
  int source_index;
  int target_index;
  bool is_key;
  bool leads_key = false;  // it is the first column of the key's index
};

struct Pairing {
  PlaceQuery source;
  SpatialTable target;
  std::vector<CopiedColumn> columns;
  bool has_key;                        // whether rows are matched by a key, and updated in place
  std::vector<ForeignKey> references;  // from other tables to the target

  // Throws unless the two suit each other, and the caller may read one and write the other.
  static Pairing of(Oid source, Oid target, const char* geom_column);
};

Error unfit_target();

// Throws unless the target's spatial column is of this type, and of this SRID or none.
void require_like_source(const SpatialTable& target, SpatialType type, std::int32_t srid);

}  // namespace nvdd::pg
