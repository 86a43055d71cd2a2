// A source and the local table that mirrors it: what is copied, and whether it may be.
#pragma once

#include <cstdint>
#include <vector>

#include "pg/search/provider.hpp"

namespace nvdd::pg {

struct CopiedColumn {
  int source_index;
  int target_index;
  bool is_key;
};

struct Pairing {
  Selection source;
  SpatialTable target;
  std::vector<CopiedColumn> columns;
  bool has_key;  // the target has a primary key, and all of it is copied

  // Throws unless the two suit each other, and the caller may read one and write the other.
  static Pairing of(Oid source, Oid target, const char* geom_column);
};

// Throws unless the target's spatial column is of this type, and of this SRID or none.
void require_like_source(const SpatialTable& target, SpatialType type, std::int32_t srid);

}  // namespace nvdd::pg
