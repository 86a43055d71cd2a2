// The table, view or foreign table that is read, as the catalogs describe it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pg/postgis/reference_system.hpp"
#include "pg/tables/lineage.hpp"

namespace nvdd::pg {

// Names are SQL text, quoted and qualified.
struct SpatialTable {
  // What the column's type allows.
  enum Shapes { kPoints, kOnePart, kAnything };

  Oid relation;
  std::string table;
  TupleDesc columns;
  std::string column;  // the spatial one
  int column_index;
  SpatialType type;
  std::int32_t declared_srid;  // 0 if there is none
  Shapes shapes;
  Lineage lineage;

  // `column_name` may be null if there is just one spatial column. Throws unless the relation can
  // be read with SELECT.
  static SpatialTable open(Oid relation, const char* column_name);

  // An ordinary table: no provider or view stands between it and this server.
  bool is_plain() const { return lineage.relations.size() == 1 && lineage.has_local_rows; }

  // The declared SRID, or else that of the first rows; nothing if there are none. Needs an SPI
  // connection.
  std::optional<System> find_system() const;

  // The index of a column. `argument` is the one that named it, for the error.
  int index_of(const std::string& name, const char* argument) const;
  // A column as SQL text, cast to its base type if it is of a domain.
  std::string column_sql(int index) const;
  // In the row type's order, with a NULL for each column that is neither wanted nor the spatial
  // one.
  std::string select_list(const std::vector<bool>& wanted) const;
};

// Throws unless `row_type` is that of something that can be read with SELECT.
Oid relation_of(Oid row_type);

// Throws, as the executor would, unless the caller may read these columns. The hint says what to do
// with a grant on only some.
void require_select(const SpatialTable& places, const std::vector<bool>& columns);

}  // namespace nvdd::pg
