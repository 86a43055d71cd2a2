#include "pg/match/operators.hpp"

#include <algorithm>
#include <array>

#include "core/base/error.hpp"
#include "core/base/names.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/stratnum.h>
#include <access/transam.h>
#include <catalog/dependency.h>
#include <catalog/pg_operator.h>
#include <commands/extension.h>
#include <nodes/makefuncs.h>
#include <nodes/value.h>
#include <optimizer/optimizer.h>
#include <parser/parse_collate.h>
#include <parser/parse_oper.h>
#include <utils/syscache.h>
#include <utils/typcache.h>
}

namespace nvdd::pg {
namespace {

// In the order of B-tree strategies, which start at 1.
constexpr std::array<std::string_view, 5> kComparisons{"<", "<=", "=", ">=", ">"};

// Takes a comparison from the type's own operator class, whatever the operator is named.
Oid comparison(std::string_view symbol, Oid type) {
  const TypeCacheEntry* entry = lookup_type_cache(type, TYPECACHE_EQ_OPR | TYPECACHE_LT_OPR);
  if (symbol == "=") return entry->eq_opr;
  if (symbol == "<>") return entry->eq_opr == InvalidOid ? InvalidOid : get_negator(entry->eq_opr);
  if (entry->lt_opr == InvalidOid) return InvalidOid;
  const auto strategy =
      std::find(kComparisons.begin(), kComparisons.end(), symbol) - kComparisons.begin();
  return get_opfamily_member(entry->btree_opf, entry->btree_opintype, entry->btree_opintype,
                             static_cast<int16>(strategy + 1));
}

List* name_list(const char* schema, const char* symbol) {
  return lappend(lappend(NIL, makeString(pstrdup(schema))), makeString(pstrdup(symbol)));
}

Oid operator_in(const char* schema, const char* symbol, Oid left, Oid right) {
  Operator found = oper(nullptr, name_list(schema, symbol), left, right, /*noError=*/true, -1);
  if (found == nullptr) return InvalidOid;
  const Oid oid = oprid(found);
  ReleaseSysCache(found);
  return oid;
}

Oid extension_of(Oid type) {
  return type < FirstNormalObjectId ? InvalidOid : getExtensionOfObject(TypeRelationId, type);
}

// Anyone who can write to an extension's schema could add an operator there. So the operator must
// be a member of the extension.
Oid named_operator(const char* symbol, Oid left, Oid right) {
  if (const Oid extension = extension_of(left); extension != InvalidOid) {
    const Oid schema = GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(left));
    const Oid own = operator_in(get_namespace_name(schema), symbol, left, right);
    if (own != InvalidOid && getExtensionOfObject(OperatorRelationId, own) == extension) return own;
  }
  return operator_in("pg_catalog", symbol, left, right);
}

// The name is null unless there is such an operator, and it gives a boolean.
NamedOperator test_named(Oid oid) {
  HeapTuple row = SearchSysCache1(OPEROID, ObjectIdGetDatum(oid));
  if (row == nullptr) return {};
  const auto* entry = reinterpret_cast<Form_pg_operator>(GETSTRUCT(row));
  const NamedOperator found{
      get_namespace_name(entry->oprnamespace),
      entry->oprresult == BOOLOID ? pstrdup(NameStr(entry->oprname)) : nullptr};
  ReleaseSysCache(row);
  return found;
}

}  // namespace

const char* operator_symbol(std::string_view name) {
  const std::string lower = normalized_name(name);
  if (lower == "like") return "~~";
  if (lower == "ilike") return "~~*";
  if (lower == "!=") return "<>";
  for (const char* symbol : {"=", "<>", "<", "<=", ">", ">=", "@>", "&&", "?"}) {
    if (lower == symbol) return symbol;
  }
  throw Error(kInvalidParameter, "match has an unknown operator",
              "The operators are = <> < <= > >= like ilike @> && and ?. To look inside jsonb or "
              R"(hstore, write {"tags": {"@>": {"wheelchair": "yes"}}}.)");
}

bool is_comparison(std::string_view symbol) {
  return symbol == "<>" || std::count(kComparisons.begin(), kComparisons.end(), symbol) > 0;
}

std::string NamedOperator::sql() const {
  return pg_call([&] { return psprintf("OPERATOR(%s.%s)", quote_identifier(schema), name); });
}

std::optional<NamedOperator> find_operator(const char* symbol, Oid left, Oid right) {
  const NamedOperator found = pg_call([&] {
    return test_named(is_comparison(symbol) ? comparison(symbol, left)
                                            : named_operator(symbol, left, right));
  });
  if (found.name == nullptr) return std::nullopt;
  return found;
}

void try_operator(const NamedOperator& found, Oid type, Oid collation, Datum value) {
  pg_call([&] {
    auto* side = reinterpret_cast<Node*>(makeConst(type, -1, collation, get_typlen(type), value,
                                                   /*constisnull=*/false, get_typbyval(type)));
    ParseState* parser = make_parsestate(nullptr);
    Expr* test = make_op(parser, name_list(found.schema, found.name), side, side, nullptr, -1);
    assign_expr_collations(parser, reinterpret_cast<Node*>(test));
    evaluate_expr(test, BOOLOID, -1, InvalidOid);
  });
}

const char* extension_of_type(Oid type) {
  return pg_call([&]() -> const char* {
    const Oid element = get_element_type(type);
    const Oid extension = extension_of(element != InvalidOid ? element : type);
    return extension == InvalidOid ? nullptr : get_extension_name(extension);
  });
}

}  // namespace nvdd::pg
