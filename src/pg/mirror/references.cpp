#include "pg/mirror/references.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "pg/statements/execute.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/sysattr.h>
#include <access/table.h>
#include <catalog/pg_constraint.h>
#include <commands/trigger.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

// pg_constraint has no index on the referenced table. But that table has a trigger for each key.
const List* constraints_on(Oid relation) {
  List* constraints = NIL;
  Relation table = table_open(relation, NoLock);
  for (int i = 0; table->trigdesc != nullptr && i < table->trigdesc->numtriggers; ++i) {
    const Trigger& trigger = table->trigdesc->triggers[i];
    if (RI_FKey_trigger_type(trigger.tgfoid) == RI_TRIGGER_PK) {
      constraints = lappend_oid(constraints, trigger.tgconstraint);
    }
  }
  table_close(table, NoLock);
  return constraints;
}

ForeignKey key_from(HeapTuple row) {
  const auto& constraint = *reinterpret_cast<Form_pg_constraint>(GETSTRUCT(row));
  int count = 0;
  std::array<AttrNumber, INDEX_MAX_KEYS> own;
  std::array<AttrNumber, INDEX_MAX_KEYS> referenced;
  std::array<Oid, INDEX_MAX_KEYS> equals;
  pg_call([&] {
    DeconstructFkConstraintRow(row, &count, own.data(), referenced.data(), equals.data(), nullptr,
                               nullptr, nullptr, nullptr);
  });
  ForeignKey key{constraint.conrelid, {}};
  for (int i = 0; i < count; ++i) {
    const char* name = pg_call(
        [&] { return get_attname(constraint.confrelid, referenced[i], /*missing_ok=*/false); });
    key.columns.push_back({own[i], name, equals[i]});
  }
  return key;
}

// The columns of a departed row: its place, its address, and then the columns that keys refer to.
TupleDesc departed_columns(const SpatialTable& target, const std::set<int>& referenced) {
  std::vector<NewColumn> columns{
      {"nvdd_place", BYTEAOID}, {"nvdd_table", OIDOID}, {"nvdd_row", TIDOID}};
  for (const int index : referenced) {
    const FormData_pg_attribute& column = *TupleDescAttr(target.columns, index);
    columns.push_back(
        {NameStr(column.attname), column.atttypid, column.atttypmod, column.attcollation});
  }
  return columns_of(columns);
}

// The condition that a row `c` of the referring table refers to the departed row `d`.
std::string refers_to_departed(const SpatialTable& target, const ForeignKey& key) {
  std::string condition;
  for (const ForeignKey::Pair& pair : key.columns) {
    const int index = target.index_of(pair.referenced, "a foreign key");
    const std::string left = "d." + target.column_name(index);
    extend(condition, " AND ", pg_call([&] {
             const char* name = get_attname(key.table, pair.own, /*missing_ok=*/false);
             StringInfoData clause;
             initStringInfo(&clause);
             generate_operator_clause(
                 &clause, left.c_str(), TupleDescAttr(target.columns, index)->atttypid, pair.equals,
                 psprintf("c.%s", quote_identifier(name)), get_atttype(key.table, pair.own));
             return clause.data;
           }));
  }
  return condition;
}

bool is_refusal_of_null(const ErrorData& error) {
  return error.sqlerrcode == ERRCODE_NOT_NULL_VIOLATION ||
         error.sqlerrcode == ERRCODE_CHECK_VIOLATION;
}

// An empty geometry of the row's own shape, dimensions and SRID, so that it fits the column's type.
std::string empty_like(const SpatialTable& target) {
  const std::string flat = target.as_geometry("o");
  const std::string empty = postgis_name("st_geomfromtext") + "(pg_catalog.regexp_replace(" +
                            postgis_name("st_astext") + "(" + flat + "), '[(].*', ' EMPTY'), " +
                            postgis_name("st_srid") + "(" + flat + "))";
  return cast_sql(empty, type_oid(target.type));
}

// A column, a domain, a CHECK or a generated column may forbid NULL. Only trying tells for sure.
void take_places_from(const SpatialTable& target, TupleDesc columns, Rows& kept) {
  EphemeralRelation kept_table("nvdd_kept", columns, kept);
  const auto set_to = [&](const std::string& place) {
    execute("UPDATE " + target.table + " AS o SET " + target.column_name(target.column_index) +
                " = " + place +
                " FROM nvdd_kept AS k WHERE o.ctid OPERATOR(pg_catalog.=) k.nvdd_row"
                " AND o.tableoid OPERATOR(pg_catalog.=) k.nvdd_table",
            {}, nullptr, Join::kByIndex);
  };
  if (!attempt(is_refusal_of_null, [&] { set_to("NULL"); })) set_to(empty_like(target));
  kept_table.drop();
}

}  // namespace

std::vector<ForeignKey> foreign_keys_to(const SpatialTable& target) {
  std::set<Oid> constraints;
  for (const Oid relation : target.lineage.relations) {
    for (const Oid found : oids_of(pg_call([&] { return constraints_on(relation); }))) {
      constraints.insert(found);
    }
  }
  std::vector<ForeignKey> keys;
  for (const Oid constraint : constraints) {
    HeapTuple row =
        pg_call([&] { return SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(constraint)); });
    // A key to a partitioned table has a copy for each partition.
    const Oid parent = reinterpret_cast<Form_pg_constraint>(GETSTRUCT(row))->conparentid;
    if (constraints.count(parent) == 0) keys.push_back(key_from(row));
  }
  return keys;
}

std::string place_as_ewkb(const SpatialTable& target) {
  return postgis_name("st_asewkb") + "(" + target.as_geometry() + ")";
}

Rows keep_referenced_rows(const SpatialTable& target, const std::vector<ForeignKey>& keys,
                          const std::string& departed, const Parameters& parameters) {
  std::set<int> referenced;
  for (const ForeignKey& key : keys) {
    for (const ForeignKey::Pair& pair : key.columns) {
      referenced.insert(target.index_of(pair.referenced, "a foreign key"));
    }
  }
  std::string list = place_as_ewkb(target) + ", tableoid, ctid";
  for (const int index : referenced) list += ", " + target.column_name(index);
  TupleDesc columns = departed_columns(target, referenced);
  Rows leaving(columns);
  // FOR UPDATE makes a new reference wait, so that none appears between the check and the delete.
  execute(
      "SELECT " + list + " FROM " + target.table + " AS o WHERE " + departed + " FOR UPDATE OF o",
      parameters, &leaving, Join::kHashed);
  if (leaving.size() == 0) return leaving;

  EphemeralRelation leaving_table("nvdd_departed", columns, leaving);
  Rows kept(columns);
  for (const ForeignKey& key : keys) {
    SpiScope::current().lock(key.table);
    execute_as_owner_of(key.table,
                        "SELECT * FROM nvdd_departed AS d WHERE EXISTS (SELECT FROM " +
                            qualified_name(key.table) + " AS c WHERE " +
                            refers_to_departed(target, key) + ")",
                        {}, &kept);
  }
  leaving_table.drop();
  if (kept.size() > 0) take_places_from(target, columns, kept);
  kept.release();
  return leaving;
}

}  // namespace nvdd::pg
