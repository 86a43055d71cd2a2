#include "pg/search/places.hpp"

#include <cstdint>
#include <string_view>

#include "core/base/error.hpp"
#include "pg/arguments.hpp"
#include "pg/search/query.hpp"

extern "C" {
#include <access/relation.h>
#include <utils/rel.h>
}

namespace nvdd::pg {
namespace {

struct Description {
  const char* name;
  TupleDesc columns;
  Places::Kind kind;
};

Places::Kind kind_of(const FormData_pg_class& entry) {
  if (entry.relkind == RELKIND_VIEW) return Places::kView;
  const bool stored = entry.relkind == RELKIND_RELATION || entry.relkind == RELKIND_MATVIEW;
  return stored && !entry.relhassubclass ? Places::kLocal : Places::kSpread;
}

// The lock is kept, so the columns stay as they are until the transaction ends.
Description describe(Oid relation_id) {
  return pg_call([&] {
    Relation relation = relation_open(relation_id, AccessShareLock);
    const FormData_pg_class& entry = *relation->rd_rel;
    const Description description{
        quote_qualified_identifier(get_namespace_name_or_temp(entry.relnamespace),
                                   NameStr(entry.relname)),
        CreateTupleDescCopy(RelationGetDescr(relation)), kind_of(entry)};
    relation_close(relation, NoLock);
    return description;
  });
}

std::optional<SpatialType> spatial_type_of(const FormData_pg_attribute& column) {
  if (column.attisdropped) return std::nullopt;
  return spatial_type(pg_call([&] { return getBaseType(column.atttypid); }));
}

int find_spatial_column(const Description& table, const char* wanted) {
  const std::string where = std::string(" in ") + table.name;
  int found = -1;
  for (int i = 0; i < table.columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(table.columns, i);
    if (wanted != nullptr && std::string_view(wanted) != NameStr(column.attname)) continue;
    if (!spatial_type_of(column)) {
      if (wanted == nullptr) continue;
      throw Error(kTypeMismatch, std::string("column \"") + wanted + "\"" + where +
                                     " is not geometry or geography");
    }
    if (found >= 0) {
      throw Error(kAmbiguousColumn, "there are several geometry or geography columns" + where,
                  "Name one with geom_column.");
    }
    found = i;
  }
  if (found >= 0) return found;
  throw Error(kUndefinedColumn, wanted != nullptr
                                    ? std::string("there is no column \"") + wanted + "\"" + where
                                    : "there is no geometry or geography column" + where);
}

std::string select_list(TupleDesc columns) {
  std::string list;
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(columns, i);
    if (i > 0) list += ", ";
    list += column.attisdropped
                ? "NULL"
                : pg_call([&] { return quote_identifier(NameStr(column.attname)); });
  }
  return list;
}

struct Declaration {
  std::int32_t srid = 0;
  bool points_only = false;
};

Declaration declaration_of(const FormData_pg_attribute& column) {
  int32 typmod = column.atttypmod;
  pg_call([&] { getBaseTypeAndTypmod(column.atttypid, &typmod); });
  if (typmod < 0) return {};
  const Datum srid = PostgisFunction("postgis_typmod_srid", {INT4OID})({Int32GetDatum(typmod)});
  const Datum shape = PostgisFunction("postgis_typmod_type", {INT4OID})({Int32GetDatum(typmod)});
  return {DatumGetInt32(srid), bytes_of(shape).find("Point") != std::string_view::npos};
}

std::optional<std::int32_t> srid_of_any_row(const std::string& table, const std::string& column) {
  Rows rows = Query().run("SELECT " + postgis_name("st_srid") + "(" + column + ") FROM " + table +
                          " WHERE " + column + " IS NOT NULL LIMIT 1");
  std::optional<std::int32_t> srid;
  while (const TupleTableSlot* row = rows.next()) srid = DatumGetInt32(row->tts_values[0]);
  return srid;
}

}  // namespace

Oid relation_of(Oid row_type) {
  const Oid relation = pg_call([&] { return get_typ_typrelid(row_type); });
  if (relation == InvalidOid ||
      pg_call([&] { return get_rel_relkind(relation); }) == RELKIND_COMPOSITE_TYPE) {
    throw Error(kWrongObjectType, "poi must have the row type of a table or view",
                "For a table named places, pass NULL::places.");
  }
  return relation;
}

std::string column_sql(const char* name, Oid type) {
  return pg_call([&]() -> const char* {
    const Oid base = getBaseType(type);
    if (base == type) return quote_identifier(name);
    return psprintf(
        "%s::%s", quote_identifier(name),
        format_type_extended(base, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY));
  });
}

std::optional<Places> Places::open(Oid row_type, const char* column_name) {
  const Oid relation = relation_of(row_type);
  const Description table = describe(relation);
  const int index = find_spatial_column(table, column_name);
  const FormData_pg_attribute& attribute = *TupleDescAttr(table.columns, index);
  const std::string column = column_sql(NameStr(attribute.attname), attribute.atttypid);
  const Declaration declared = declaration_of(attribute);
  const std::optional<std::int32_t> srid =
      declared.srid != 0 ? declared.srid : srid_of_any_row(table.name, column);
  if (!srid) return std::nullopt;
  return Places{relation,
                table.name,
                select_list(table.columns),
                column,
                index,
                System::of(spatial_type_of(attribute).value(), *srid),
                declared.points_only,
                table.kind};
}

}  // namespace nvdd::pg
