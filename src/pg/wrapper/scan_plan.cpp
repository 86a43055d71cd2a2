#include "pg/wrapper/scan_plan.hpp"

#include <cstring>

#include "pg/base/varlena.hpp"
#include "pg/relations/lineage.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <nodes/makefuncs.h>
}

namespace nvdd::pg {

List* ScanPlan::as_nodes() const {
  const Datum bytes = varlena_datum({reinterpret_cast<const char*>(&facts), sizeof(facts)});
  return pg_call([&] {
    List* numbers = NIL;
    for (const AttrNumber number : fetched) numbers = lappend_int(numbers, number);
    List* nodes = lappend(NIL, makeConst(BYTEAOID, -1, InvalidOid, -1, bytes, false, false));
    nodes = lappend(nodes, numbers);
    nodes = lappend(nodes, makeString(pstrdup(column.c_str())));
    nodes = lappend(nodes, makeString(pstrdup(flat_column.c_str())));
    for (const std::string& piece : filter) {
      nodes = lappend(nodes, makeString(pstrdup(piece.c_str())));
    }
    return nodes;
  });
}

ScanPlan ScanPlan::from_nodes(const List* nodes) {
  const std::vector<Node*> items = items_of<Node>(nodes);
  ScanPlan plan{{}, strVal(items[2]), strVal(items[3]), {}, {}};
  std::memcpy(&plan.facts, bytes_of(reinterpret_cast<Const*>(items[0])->constvalue).data(),
              sizeof(plan.facts));
  const auto* numbers = reinterpret_cast<List*>(items[1]);
  for (int i = 0; i < list_length(numbers); ++i) {
    plan.fetched.push_back(static_cast<AttrNumber>(list_nth_int(numbers, i)));
  }
  for (std::size_t i = 4; i < items.size(); ++i) plan.filter.emplace_back(strVal(items[i]));
  return plan;
}

Error refusal(ScanPlan::Form form, Oid foreign_table) {
  const std::string table = qualified_name(foreign_table);
  if (form == ScanPlan::kUnboundedOrder) {
    return {kWrongSetUp, "the number of rows alone does not bound this search of " + table,
            "A join, an aggregate, DISTINCT or a condition could drop some of the nearest rows. "
            "Give a radius too. For a join, put the ORDER BY and the LIMIT in a subquery. If the "
            "provider may know a condition, mark its column: ALTER FOREIGN TABLE " +
                table + " ALTER category OPTIONS (ADD shared 'true');"};
  }
  return {kWrongSetUp, "this query does not say where to search " + table,
          "The provider is asked only about an area. Write WHERE ST_DWithin(column, point, r), or "
          "WHERE ST_Intersects(column, polygon), or ORDER BY column <-> point LIMIT k. Such a "
          "condition must not be under OR or NOT, or outside a security_barrier view. To look at "
          "the table, write LIMIT n alone."};
}

}  // namespace nvdd::pg
