// Describes a table, view or foreign table that has a spatial column, and writes SQL that names it.
//
// Every relation that nvdd reads starts with SpatialTable::open.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pg/postgis/reference_system.hpp"
#include "pg/relations/lineage.hpp"

namespace nvdd::pg {

// The SQL for a cast of `expression` to a type, which is named with its schema.
std::string cast_sql(const std::string& expression, Oid type);

// Every name in this struct is SQL text, already quoted and qualified.
struct SpatialTable {
  // The shapes that the column's declared type allows.
  enum Shapes { kPoints, kOnePart, kAnything };
  struct Declaration {
    std::int32_t srid = 0;
    Shapes shapes = kAnything;
  };

  Oid relation;
  std::string table;
  TupleDesc columns;
  std::string column;  // the spatial column
  int column_index;
  SpatialType type;
  std::int32_t declared_srid;  // 0 if there is none
  Shapes shapes;
  Lineage lineage;

  // Needs a SpiScope, and a lock on the relation. `column_name` may be null if there is just one
  // spatial column. Throws unless the relation is of a kind that SELECT can read.
  static SpatialTable open(Oid relation, const char* column_name);

  Column spatial_column() const { return {relation, static_cast<AttrNumber>(column_index + 1)}; }
  // Whether this is one ordinary local table, with no view, partition or provider behind it.
  bool is_plain() const { return lineage.relations.size() == 1 && lineage.has_local_rows; }
  // Whether it has a provider, and nvdd's wrapper reaches each of them.
  bool is_behind_wrapper() const {
    return !lineage.remote.empty() && !lineage.table_of_other_wrapper;
  }
  // A condition that is always true. It tells the wrapper that the statement is one of nvdd's.
  std::string search_mark() const;

  // Returns the column's system, from its declared SRID or else from its first rows. Returns
  // nothing if it has neither.
  std::optional<System> find_system() const;

  // Whether most of the first rows of a plain table of geometry cannot be degrees, and the error
  // for such a table.
  bool starts_off_the_globe() const;
  Error not_degrees() const;
  // Throws if just one of the two has an SRID, since there is then nothing to transform from.
  void require_comparable(const System& stored, const System& search_system) const;

  // The index of a column. For the error, `argument` is the SQL argument that named the column.
  int index_of(const std::string& name, const char* argument) const;
  std::string column_name(int index) const;
  // `columns` is a copy without constraints, so these two ask the catalog.
  bool is_generated(int index) const;
  bool is_not_null(int index) const;
  // A column as SQL text, cast to its base type if it is of a domain.
  std::string column_sql(int index) const;
  // The spatial column as geometry. PostGIS has no function geometry(geometry), so another role
  // could create one. Every call in generated SQL must match a function of PostGIS exactly.
  std::string as_geometry(const std::string& alias = "") const;
  // Lists the columns in the row type's order. A column that is neither fetched nor the spatial one
  // is written as NULL.
  std::string select_list(const std::vector<bool>& is_fetched) const;
};

// What the type of a spatial column says of its rows.
SpatialTable::Declaration declaration_of(Oid type, std::int32_t typmod);

// Whether no vertex of the geometry can be a longitude and a latitude.
bool is_off_the_globe(Datum geometry);

}  // namespace nvdd::pg
