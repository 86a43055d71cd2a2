#include "pg/relations/locking.hpp"

#include <utility>

#include "pg/relations/prepared_searches.hpp"
#include "pg/statements/spi_scope.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <catalog/pg_class.h>
#include <utils/typcache.h>
}

namespace nvdd::pg {
namespace {

// Locks whichever relation has this one's name. While waiting for a lock, another relation may take
// the name, so this repeats until the name is stable. Returns InvalidOid if no relation has it.
Oid locked_by_name(Oid relation) {
  const Oid schema = pg_call([&] { return get_rel_namespace(relation); });
  const char* name = pg_call([&] { return get_rel_name(relation); });
  while (name != nullptr && relation != InvalidOid) {
    SpiScope::current().lock(relation);
    const Oid name_holder = pg_call([&] { return get_relname_relid(name, schema); });
    if (std::exchange(relation, name_holder) == name_holder) return relation;
  }
  return InvalidOid;
}

bool has_field(TupleDesc columns, int index, Oid type) {
  return index < columns->natts && TupleDescAttr(columns, index)->atttypid == type;
}

bool have_same_types(TupleDesc expected, TupleDesc columns) {
  bool is_same = expected->natts == columns->natts;
  for (int i = 0; i < expected->natts; ++i) {
    is_same = is_same && has_field(columns, i, TupleDescAttr(expected, i)->atttypid);
  }
  return is_same;
}

bool selects_lost_field(const PlannedStmt& statement, TupleDesc columns) {
  for (const PlanStep& step : steps_of(statement)) {
    for (const List* expressions : {step.plan->targetlist, step.plan->qual}) {
      for (const Node* node : nodes_in(expressions)) {
        if (!IsA(node, FieldSelect)) continue;
        const auto& field = *reinterpret_cast<const FieldSelect*>(node);
        const Oid of = pg_call([&] { return exprType(reinterpret_cast<const Node*>(field.arg)); });
        if (of == columns->tdtypeid && !has_field(columns, field.fieldnum - 1, field.resulttype)) {
          return true;
        }
      }
    }
  }
  return false;
}

// Whether the calling statement was parsed for the columns that the row type has now.
bool matches_caller(FunctionCallInfo fcinfo, Oid row_type) {
  const auto* result = reinterpret_cast<const ReturnSetInfo*>(fcinfo->resultinfo);
  if (result == nullptr || result->expectedDesc == nullptr) return true;
  TupleDesc columns = pg_call([&] { return lookup_rowtype_tupdesc_copy(row_type, -1); });
  if (pg_call([&] { return get_fn_expr_rettype(fcinfo->flinfo); }) == row_type) {
    return have_same_types(result->expectedDesc, columns);
  }
  const EState* caller = result->econtext->ecxt_estate;
  // A call may run for many rows. The first takes a lock that is held to the end of the statement,
  // so only that one checks, and leaves a mark.
  const bool is_checked = std::exchange(fcinfo->flinfo->fn_extra, fcinfo->flinfo) != nullptr;
  return is_checked || caller == nullptr || caller->es_plannedstmt == nullptr ||
         !selects_lost_field(*caller->es_plannedstmt, columns);
}

}  // namespace

Oid relation_of_row_type(FunctionCallInfo fcinfo) {
  const Oid row_type = Argument(fcinfo, 0).declared_type();
  const Oid relation = pg_call([&] { return get_typ_typrelid(row_type); });
  const bool is_composite =
      pg_call([&] { return get_rel_relkind(relation); }) == RELKIND_COMPOSITE_TYPE;
  if (is_composite || (relation == InvalidOid && pg_call([&] { return get_typtype(row_type); }))) {
    throw Error(kWrongObjectType, "poi must have the row type of a table or view",
                "For a table named places, pass NULL::places, with no quotes.");
  }
  reparse_searches_when_changed(relation, fcinfo->flinfo->fn_oid);
  if (relation != InvalidOid && locked_by_name(relation) == relation &&
      matches_caller(fcinfo, row_type)) {
    return relation;
  }
  pg_call(reparse_searches_now);
  throw try_again("the table of places was altered or replaced");
}

Oid relation_argument(Argument regclass) {
  const Oid named = regclass.oid();
  const bool did_exist = pg_call([&] { return get_rel_relkind(named); }) != '\0';
  if (const Oid name_holder = locked_by_name(named); name_holder != InvalidOid) return name_holder;
  // A literal name existed when the statement was parsed, so trying again may help. An OID that was
  // read from a row may be long gone.
  if (did_exist || (named != InvalidOid && regclass.is_constant())) {
    throw try_again("a table was dropped or renamed");
  }
  throw Error(kWrongObjectType, "the relation must be a table or view");
}

}  // namespace nvdd::pg
