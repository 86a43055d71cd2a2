#include "pg/relations/prepared_searches.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <utility>

#include "pg/base/internals.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_proc.h>
#include <utils/catcache.h>
#include <utils/inval.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

constexpr std::array<const char*, 5> kSearchFunctions{"nvdd_near", "nvdd_search", "nvdd_candidates",
                                                      "nvdd_candidates_near", "nvdd_serve"};

struct SearchedTables {
  std::set<Oid> tables;
  // Every overload of every search, with its hash. A callback must not read the catalogs for them.
  std::map<Oid, std::uint32_t> functions;
  bool is_watching = false;
} searched_tables;

// The OIDs of the searches that are in the same schema as this one.
const List* searches_beside(Oid search_function) {
  const Oid schema = get_func_namespace(search_function);
  List* found = NIL;
  for (const char* name : kSearchFunctions) {
    CatCList* overloads = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
    for (int i = 0; i < overloads->n_members; ++i) {
      HeapTuple row = &overloads->members[i]->tuple;
      const auto& function = *reinterpret_cast<Form_pg_proc>(GETSTRUCT(row));
      if (function.pronamespace == schema) found = lappend_oid(found, function.oid);
    }
    ReleaseSysCacheList(overloads);
  }
  return lappend_oid(found, search_function);
}

// InvalidOid means that any relation may have changed.
void on_relation_change(Datum /*argument*/, Oid changed) {
  if (changed == InvalidOid || searched_tables.tables.count(changed) != 0) reparse_searches_now();
}

}  // namespace

bool is_search_function(std::string_view name) {
  return std::find(kSearchFunctions.begin(), kSearchFunctions.end(), name) !=
         kSearchFunctions.end();
}

void reparse_searches_when_changed(Oid table, Oid search_function) {
  searched_tables.tables.insert(table);
  if (searched_tables.functions.count(search_function) != 0) return;
  if (!std::exchange(searched_tables.is_watching, true)) {
    pg_call([] { CacheRegisterRelcacheCallback(on_relation_change, 0); });
  }
  for (const Oid function : oids_of(pg_call([&] { return searches_beside(search_function); }))) {
    const std::uint32_t hash =
        pg_call([&] { return GetSysCacheHashValue1(PROCOID, ObjectIdGetDatum(function)); });
    searched_tables.functions.emplace(function, hash);
  }
}

void reparse_searches_now() {
  for (const auto& [function, hash] : searched_tables.functions) reparse_statements_that_call(hash);
}

}  // namespace nvdd::pg
