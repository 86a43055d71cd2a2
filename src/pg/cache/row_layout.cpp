#include "pg/cache/row_layout.hpp"

#include "pg/statements/spi_scope.hpp"

extern "C" {
#include <access/transam.h>
#include <utils/typcache.h>
}

namespace nvdd::pg {

std::vector<Oid> relations_behind(const SpatialTable& places) {
  std::vector<Oid> relations = places.lineage.relations;
  std::vector<Oid> types;
  const auto add_fields = [&](TupleDesc row) {
    for (int i = 0; i < row->natts; ++i) types.push_back(TupleDescAttr(row, i)->atttypid);
  };
  add_fields(places.columns);
  while (!types.empty()) {
    const Oid next = types.back();
    types.pop_back();
    if (next < FirstNormalObjectId) continue;
    const Oid type = pg_call([&] { return getBaseType(next); });
    for (const auto inner : {get_element_type, get_range_subtype, get_multirange_range}) {
      types.push_back(pg_call([&] { return inner(type); }));
    }
    const Oid relation = pg_call([&] { return get_typ_typrelid(type); });
    if (relation == InvalidOid || !SpiScope::current().lock(relation)) continue;
    relations.push_back(relation);
    add_fields(pg_call([&] { return lookup_rowtype_tupdesc_copy(type, -1); }));
  }
  return relations;
}

}  // namespace nvdd::pg
