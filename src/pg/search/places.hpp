// The table, view or foreign table that a search reads.
#pragma once

#include <optional>
#include <string>

#include "pg/system.hpp"

namespace nvdd::pg {

// Names are SQL text, quoted and qualified.
struct Places {
  enum Kind {
    kLocal,   // an ordinary table: no provider stands between it and this server
    kSpread,  // a foreign table, or a table with partitions or children
    kView,
  };

  Oid relation;
  std::string table;
  std::string all_columns;  // in the row type's order, with a NULL for each dropped one
  std::string column;       // the spatial one
  int column_index;
  System system;
  bool points_only;
  Kind kind;

  // From the row type of a relation and, unless it has just one spatial column, that column's
  // name. Nothing if the column declares no SRID and holds no value to take one from. Needs an SPI
  // connection.
  static std::optional<Places> open(Oid row_type, const char* column_name);
};

// Throws unless `row_type` is that of something that can be read with SELECT.
Oid relation_of(Oid row_type);

// A column as SQL text, cast to its base type if it is of a domain.
std::string column_sql(const char* name, Oid type);

}  // namespace nvdd::pg
