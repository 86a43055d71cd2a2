#include "pg/tables/spatial_table.hpp"

#include <string_view>

#include "core/base/error.hpp"
#include "pg/base/arguments.hpp"
#include "pg/tables/cursor.hpp"

extern "C" {
#include <access/relation.h>
#include <catalog/objectaddress.h>
#include <utils/acl.h>
#include <utils/rel.h>
}

namespace nvdd::pg {
namespace {

struct Description {
  const char* name;
  TupleDesc columns;
};

// The lock is kept, so the columns stay as they are until the transaction ends.
Description describe(Oid relation_id) {
  return pg_call([&] {
    Relation relation = relation_open(relation_id, AccessShareLock);
    const FormData_pg_class& entry = *relation->rd_rel;
    const Description description{
        quote_qualified_identifier(get_namespace_name_or_temp(entry.relnamespace),
                                   NameStr(entry.relname)),
        CreateTupleDescCopy(RelationGetDescr(relation))};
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

struct Declaration {
  std::int32_t srid = 0;
  SpatialTable::Shapes shapes = SpatialTable::kAnything;
};

Declaration declaration_of(const FormData_pg_attribute& column) {
  int32 typmod = column.atttypmod;
  pg_call([&] { getBaseTypeAndTypmod(column.atttypid, &typmod); });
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

bool is_readable(char kind) {
  return std::string_view("rvmfp").find(kind) != std::string_view::npos;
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

SpatialTable SpatialTable::open(Oid relation, const char* column_name) {
  if (!is_readable(pg_call([&] { return get_rel_relkind(relation); }))) {
    throw Error(kWrongObjectType, "the relation must be a table or view");
  }
  const Description table = describe(relation);
  const int index = find_spatial_column(table, column_name);
  const FormData_pg_attribute& attribute = *TupleDescAttr(table.columns, index);
  const Declaration declared = declaration_of(attribute);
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
  return places;
}

std::optional<System> SpatialTable::find_system() const {
  if (declared_srid != 0) return System::of(type, declared_srid);
  // More than one row, so that a stray one cannot pass for all.
  const std::string sql = "SELECT " + postgis_name("st_srid") + "(" + column + ") FROM " + table +
                          " WHERE " + column + " IS NOT NULL LIMIT 16";
  const Rows rows = Cursor(sql, {}, {is_plain()}).finish();
  std::optional<std::int32_t> srid;
  rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const std::int32_t own = DatumGetInt32(field_of(row, 0).value());
    if (srid.value_or(own) != own) throw mixed_column();
    srid = own;
  });
  rows.release();
  if (!srid) return std::nullopt;
  return System::of(type, *srid);
}

int SpatialTable::index_of(const std::string& name, const char* argument) const {
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute& attribute = *TupleDescAttr(columns, i);
    if (!attribute.attisdropped && name == NameStr(attribute.attname)) return i;
  }
  throw Error(kUndefinedColumn,
              std::string(argument) + " names \"" + name + "\", which is not a column");
}

std::string SpatialTable::column_sql(int index) const {
  const FormData_pg_attribute& attribute = *TupleDescAttr(columns, index);
  return pg_call([&]() -> const char* {
    const char* name = quote_identifier(NameStr(attribute.attname));
    const Oid base = getBaseType(attribute.atttypid);
    if (base == attribute.atttypid) return name;
    return psprintf(
        "%s::%s", name,
        format_type_extended(base, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY));
  });
}

std::string SpatialTable::select_list(const std::vector<bool>& wanted) const {
  std::string list;
  for (int i = 0; i < columns->natts; ++i) {
    const char* name = NameStr(TupleDescAttr(columns, i)->attname);
    if (i > 0) list += ", ";
    list +=
        wanted[i] || i == column_index ? pg_call([&] { return quote_identifier(name); }) : "NULL";
  }
  return list;
}

void require_select(const SpatialTable& places, const std::vector<bool>& columns) {
  const Oid relation = places.relation;
  if (pg_call([&] { return pg_class_aclcheck(relation, GetUserId(), ACL_SELECT); }) ==
      ACLCHECK_OK) {
    return;
  }
  std::string granted;
  bool suffices = true;
  for (int i = 0; i < places.columns->natts; ++i) {
    const FormData_pg_attribute& attribute = *TupleDescAttr(places.columns, i);
    if (attribute.attisdropped) continue;
    const AclResult result = pg_call(
        [&] { return pg_attribute_aclcheck(relation, attribute.attnum, GetUserId(), ACL_SELECT); });
    if (result == ACLCHECK_OK) {
      granted += (granted.empty() ? "" : ", ") + std::string(NameStr(attribute.attname));
    } else if (columns[i] || i == places.column_index) {
      suffices = false;
    }
  }
  if (suffices) return;
  const std::string hint =
      "Pass columns to nvdd_near to fetch only some. You may read: " + granted +
      ". The spatial column and those in match are read too.";
  if (!granted.empty()) {
    throw Error(kNoPrivilege, "permission denied for table " + places.table, hint);
  }
  pg_call([&] {
    aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(get_rel_relkind(relation)),
                   get_rel_name(relation));
  });
}

}  // namespace nvdd::pg
