#include "pg/relations/spatial_table.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "core/base/error.hpp"
#include "pg/base/varlena.hpp"
#include "pg/foreign/foreign_tables.hpp"
#include "pg/ogr/gdal_guard.hpp"
#include "pg/postgis/values.hpp"
#include "pg/statements/cursor.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/relation.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

struct Description {
  std::string name;
  TupleDesc columns;
};

Description describe(Oid relation_id) {
  return {qualified_name(relation_id), pg_call([&] {
            Relation relation = relation_open(relation_id, AccessShareLock);
            TupleDesc columns = CreateTupleDescCopy(RelationGetDescr(relation));
            relation_close(relation, NoLock);
            return columns;
          })};
}

std::optional<SpatialType> spatial_type_of(const FormData_pg_attribute& column) {
  if (column.attisdropped) return std::nullopt;
  return spatial_type(pg_call([&] { return getBaseType(column.atttypid); }));
}

// A hint for a name that is misspelt, or in the wrong case.
std::string list_of_columns(TupleDesc columns) {
  std::string names;
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(columns, i);
    if (!column.attisdropped) {
      names.append(names.empty() ? "" : ", ").append(NameStr(column.attname));
    }
  }
  return "The columns are: " + names + ".";
}

int find_spatial_column(const Description& table, const char* name) {
  const std::string where = " in " + table.name;
  int found = -1;
  for (int i = 0; i < table.columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(table.columns, i);
    if (name != nullptr && std::string_view(name) != NameStr(column.attname)) continue;
    if (!spatial_type_of(column)) {
      if (name == nullptr) continue;
      throw Error(kTypeMismatch,
                  std::string("column \"") + name + "\"" + where + " is not geometry or geography");
    }
    if (found >= 0) {
      throw Error(kAmbiguousColumn, "there are several geometry or geography columns" + where,
                  "Name one with geom_column.");
    }
    found = i;
  }
  if (found >= 0) return found;
  if (name != nullptr) {
    throw Error(kUndefinedColumn, std::string("there is no column \"") + name + "\"" + where,
                list_of_columns(table.columns));
  }
  throw Error(
      kUndefinedColumn, "there is no geometry or geography column" + where,
      "If the table has longitudes and latitudes as numbers, add a column for their points: ALTER "
      "TABLE " +
          table.name +
          " ADD geom geometry(Point, 4326) GENERATED ALWAYS AS (ST_Point(lon, lat, 4326)) STORED;");
}

bool is_readable(char kind) {
  return std::string_view("rvmfp").find(kind) != std::string_view::npos;
}

}  // namespace

SpatialTable::Declaration declaration_of(Oid type, std::int32_t typmod) {
  pg_call([&] { getBaseTypeAndTypmod(type, &typmod); });
  if (typmod < 0) return {};
  const Datum srid = PostgisFunction("postgis_typmod_srid", {INT4OID})({Int32GetDatum(typmod)});
  const Datum shape = PostgisFunction("postgis_typmod_type", {INT4OID})({Int32GetDatum(typmod)});
  const auto is = [&](std::string_view name) {
    return bytes_of(shape).substr(0, name.size()) == name;
  };
  if (is("Point")) return {DatumGetInt32(srid), SpatialTable::kPoints};
  return {DatumGetInt32(srid),
          is("Line") || is("Polygon") ? SpatialTable::kOnePart : SpatialTable::kAnything};
}

std::string cast_sql(const std::string& expression, Oid type) {
  return expression + "::" + pg_call([&] {
           return format_type_extended(type, -1,
                                       FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
         });
}

SpatialTable SpatialTable::open(Oid relation, const char* column_name) {
  if (!is_readable(pg_call([&] { return get_rel_relkind(relation); }))) {
    throw Error(kWrongObjectType, "the relation must be a table or view");
  }
  const Description table = describe(relation);
  const int index = find_spatial_column(table, column_name);
  const FormData_pg_attribute& attribute = *TupleDescAttr(table.columns, index);
  const Declaration declared = declaration_of(attribute.atttypid, attribute.atttypmod);
  SpatialTable places{relation,
                      table.name,
                      table.columns,
                      "",
                      index,
                      spatial_type_of(attribute).value(),
                      declared.srid,
                      declared.shapes,
                      Lineage::of(relation)};
  places.column = places.column_sql(index);
  SpiScope::current().refresh_snapshot_for(places.lineage.relations);
  if (places.lineage.table_of_other_wrapper) {
    SpiScope::current().guard_with(
        [remote = places.lineage.remote] { return GdalGuard::for_tables(remote); });
  }
  return places;
}

std::optional<System> SpatialTable::find_system() const {
  if (declared_srid != 0) return System::of(type, declared_srid);
  // Several rows are read, so that one stray SRID is not taken for the whole column's.
  const std::string sql = "SELECT " + postgis_name("st_srid") + "(" + column + ") FROM " + table +
                          " WHERE " + search_mark() + " AND " + column + " IS NOT NULL LIMIT 16";
  Rows rows = Cursor(sql, {}, {is_plain() ? Planning::kGeneric : Planning::kCustom}).finish();
  std::optional<std::int32_t> srid;
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const std::int32_t own = DatumGetInt32(field_of(row, 0).value());
    if (srid.value_or(own) != own) throw MixedColumn();
    srid = own;
  });
  rows.release();
  if (!srid) return std::nullopt;
  return System::of(type, *srid);
}

bool is_off_the_globe(Datum geometry) {
  const Points vertices = vertices_of(SpatialType::kGeometry, geometry);
  return !vertices.empty() && std::all_of(vertices.begin(), vertices.end(), [](Point vertex) {
    return std::abs(vertex.x) > 360 || std::abs(vertex.y) > 90;
  });
}

bool SpatialTable::starts_off_the_globe() const {
  if (!is_plain()) return false;
  Rows rows =
      Cursor("SELECT " + column + " FROM " + table + " WHERE " + column + " IS NOT NULL LIMIT 16",
             {}, {Planning::kGeneric})
          .finish();
  std::size_t count = 0;
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    count += is_off_the_globe(field_of(row, 0).value()) ? 1 : 0;
  });
  const bool are_most = 2 * count > rows.size();
  rows.release();
  return are_most;
}

Error SpatialTable::not_degrees() const {
  return {
      kInvalidParameter, "the coordinates of " + table + " are not longitudes and latitudes",
      "They look like the metres or feet of a projection. Find that projection's SRID where the "
      "data came from. Then label the column with it, by ST_SetSRID."};
}

std::string SpatialTable::search_mark() const {
  if (!is_behind_wrapper()) return "true";
  const Oid schema = schema_of_wrapper(lineage.remote[0]);
  return pg_call(
             [&] { return quote_qualified_identifier(get_namespace_name(schema), kSearchMark); }) +
         ("(" + column + ")");
}

int SpatialTable::index_of(const std::string& name, const char* argument) const {
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute& attribute = *TupleDescAttr(columns, i);
    if (!attribute.attisdropped && name == NameStr(attribute.attname)) return i;
  }
  throw Error(kUndefinedColumn,
              std::string(argument) + " names \"" + name + "\", which is not a column",
              list_of_columns(columns));
}

std::string SpatialTable::column_name(int index) const {
  return pg_call([&] { return quote_identifier(NameStr(TupleDescAttr(columns, index)->attname)); });
}

bool SpatialTable::is_generated(int index) const {
  return pg_call([&] { return get_attgenerated(relation, static_cast<AttrNumber>(index + 1)); }) !=
         '\0';
}

bool SpatialTable::is_not_null(int index) const {
  HeapTuple row = pg_call(
      [&] { return SearchSysCacheCopyAttNum(relation, static_cast<AttrNumber>(index + 1)); });
  return row != nullptr && reinterpret_cast<Form_pg_attribute>(GETSTRUCT(row))->attnotnull;
}

std::string SpatialTable::column_sql(int index) const {
  const Oid type = TupleDescAttr(columns, index)->atttypid;
  const Oid base = pg_call([&] { return getBaseType(type); });
  return base == type ? column_name(index) : cast_sql(column_name(index), base);
}

std::string SpatialTable::as_geometry(const std::string& alias) const {
  const std::string own = alias.empty() ? column : alias + "." + column;
  return type == SpatialType::kGeometry ? own : postgis_name("geometry") + "(" + own + ")";
}

std::string SpatialTable::select_list(const std::vector<bool>& is_fetched) const {
  std::string list;
  for (int i = 0; i < columns->natts; ++i) {
    if (i > 0) list += ", ";
    list += is_fetched[i] || i == column_index ? column_name(i) : "NULL";
  }
  return list;
}

void SpatialTable::require_comparable(const System& stored, const System& search_system) const {
  if (search_system.srid == 0 && stored.srid != 0) require_same_srid(search_system, stored);
  if (search_system.srid == 0 || stored.srid != 0) return;
  if (starts_off_the_globe()) throw not_degrees();
  const std::string name = column_name(column_index);
  const std::string fixed = "ST_SetSRID(" + name + ", 4326)";
  throw Error(kInvalidParameter, "mixed SRIDs: " + std::to_string(search_system.srid) + " and 0",
              "The column has no SRID. If it holds longitude and latitude, " +
                  (is_plain() ? "run: ALTER TABLE " + table + " ALTER " + name + " TYPE geometry(" +
                                    (shapes == kPoints ? "Point" : "Geometry") + ", 4326) USING " +
                                    fixed + ";"
                              : "use a view that has " + fixed + "."));
}

}  // namespace nvdd::pg
