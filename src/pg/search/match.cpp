#include "pg/search/match.hpp"

#include <vector>

#include "core/base/error.hpp"
#include "pg/search/places.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_operator.h>
#include <utils/array.h>
#include <utils/jsonb.h>
#include <utils/syscache.h>
#include <utils/typcache.h>
}

namespace nvdd::pg {
namespace {

struct Member {
  std::string column;
  std::vector<std::string> values;
  bool allows_null = false;
};

Error bad_shape() {
  return {kInvalidParameter, "match must be a JSON object of values or lists of values",
          R"(For example: {"category": ["atm", "bank"], "open": true})"};
}

void add_value(Member& member, const JsonbValue& value) {
  if (value.type == jbvNull) {
    member.allows_null = true;
  } else if (value.type == jbvString) {
    member.values.emplace_back(value.val.string.val, value.val.string.len);
  } else if (value.type == jbvBool) {
    member.values.emplace_back(value.val.boolean ? "true" : "false");
  } else if (value.type == jbvNumeric) {
    member.values.emplace_back(pg_call([&] {
      return DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(value.val.numeric)));
    }));
  }
}

std::vector<Member> members_of(Datum match) {
  Jsonb* json = pg_call([&] { return DatumGetJsonbP(match); });
  if (!JB_ROOT_IS_OBJECT(json)) throw bad_shape();
  JsonbIterator* iterator = pg_call([&] { return JsonbIteratorInit(&json->root); });
  std::vector<Member> members;
  int depth = 0;
  do {
    check_for_interrupts();
    JsonbValue value;
    const JsonbIteratorToken token =
        pg_call([&] { return JsonbIteratorNext(&iterator, &value, false); });
    if (token == WJB_BEGIN_OBJECT || token == WJB_BEGIN_ARRAY) {
      if (depth++ != (token == WJB_BEGIN_OBJECT ? 0 : 1)) throw bad_shape();
    } else if (token == WJB_END_OBJECT || token == WJB_END_ARRAY) {
      --depth;
    } else if (token == WJB_KEY) {
      members.push_back({std::string(value.val.string.val, value.val.string.len), {}});
    } else {
      add_value(members.back(), value);
    }
  } while (depth > 0);
  return members;
}

// The type's own equality, whatever is on the search_path. Null if it has none.
const char* equality_operator(Oid type) {
  const Oid equality = lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr;
  HeapTuple row = SearchSysCache1(OPEROID, ObjectIdGetDatum(equality));
  if (row == nullptr) return nullptr;
  const auto* entry = reinterpret_cast<Form_pg_operator>(GETSTRUCT(row));
  const char* sql =
      psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(entry->oprnamespace)),
               NameStr(entry->oprname));
  ReleaseSysCache(row);
  return sql;
}

Datum array_of(Oid type, const std::vector<std::string>& texts) {
  return pg_call([&] {
    Oid input = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(type, &input, &parameter);
    ArrayBuildState* array = initArrayResult(type, CurrentMemoryContext, false);
    for (const std::string& text : texts) {
      CHECK_FOR_INTERRUPTS();
      const Datum value = OidInputFunctionCall(input, pstrdup(text.c_str()), parameter, -1);
      accumArrayResult(array, value, false, type, CurrentMemoryContext);
    }
    return makeArrayResult(array, CurrentMemoryContext);
  });
}

std::string condition(Query& query, Oid relation, const Member& member) {
  const char* name = member.column.c_str();
  const AttrNumber number = pg_call([&] { return get_attnum(relation, name); });
  if (number <= 0) {
    throw Error(kUndefinedColumn, "match names \"" + member.column + "\", which is not a column");
  }
  const Oid declared = pg_call([&] { return get_atttype(relation, number); });
  const Oid type = pg_call([&] { return getBaseType(declared); });
  const Oid array_type = pg_call([&] { return get_array_type(type); });
  const char* equals = pg_call([&] { return equality_operator(type); });
  if (equals == nullptr || array_type == InvalidOid) {
    throw Error(kTypeMismatch, "match cannot compare column \"" + member.column + "\"",
                "It takes columns of scalar types that have equality.");
  }
  const std::string column = column_sql(name, declared);
  const std::string listed = column + " " + equals + " ANY (" +
                             query.parameter(array_type, array_of(type, member.values)) + ")";
  return member.allows_null ? "(" + listed + " OR " + column + " IS NULL)" : listed;
}

}  // namespace

std::string match_conditions(Query& query, Oid relation, Datum match) {
  std::string sql;
  for (const Member& member : members_of(match)) {
    sql += " AND " + condition(query, relation, member);
  }
  return sql;
}

}  // namespace nvdd::pg
