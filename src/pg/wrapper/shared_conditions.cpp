#include "pg/wrapper/shared_conditions.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "pg/base/settings.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/wrapper/options.hpp"

extern "C" {
#include <access/transam.h>
#include <catalog/dependency.h>
#include <catalog/pg_collation.h>
#include <catalog/pg_operator.h>
#include <catalog/pg_proc.h>
#include <nodes/nodeFuncs.h>
}

// NOLINTBEGIN(misc-no-recursion): the parser has bounded the depth of an expression
namespace nvdd::pg {
namespace {

// Only these have the same meaning, and the same name, on every server.
bool is_built_in(Oid object) { return object < FirstGenbkiObjectId; }

bool is_immutable(Oid function) {
  return pg_call([&] { return func_volatile(function); }) == PROVOLATILE_IMMUTABLE;
}

bool is_default(Oid collation) {
  return collation == InvalidOid || collation == DEFAULT_COLLATION_OID;
}

// Any other value is left without a type, so that it takes that of the provider's column.
std::string cast_if_built_in(Oid type) {
  if (!is_built_in(type)) return "";
  return std::string("::") +
         pg_call([&] { return format_type_extended(type, -1, FORMAT_TYPE_TYPEMOD_GIVEN); });
}

bool is_literal(Expr* value) {
  const std::vector<Node*> nodes = nodes_in(value);
  return std::all_of(nodes.begin(), nodes.end(), [](const Node* node) {
    return IsA(node, Const) || IsA(node, RelabelType) ||
           (IsA(node, Param) && reinterpret_cast<const Param*>(node)->paramkind == PARAM_EXTERN);
  });
}

}  // namespace

bool SharedConditions::add(Expr* condition) {
  const std::vector<std::string> pieces_before = pieces_;
  const std::size_t values_before = values_.size();
  has_unshared_column_ = has_computed_value_ = false;
  if (!is_fixed(table_, condition) && text(" AND ") && write(condition) &&
      (!has_unshared_column_ || (statement_ == kOfSearch && !has_computed_value_))) {
    return true;
  }
  pieces_ = pieces_before;
  values_.resize(values_before);
  return false;
}

bool SharedConditions::text(const std::string& sql) {
  pieces_.back() += sql;
  return true;
}

bool SharedConditions::write_all(const List* expressions, const std::string& separator) {
  text("(");
  for (int i = 0; i < list_length(expressions); ++i) {
    if (i > 0) text(separator);
    if (!write(static_cast<Expr*>(list_nth(expressions, i)))) return false;
  }
  return text(")");
}

bool SharedConditions::write_operator(Oid operator_id, Oid collation, const List* operands,
                                      const char* quantifier) {
  const bool is_known =
      is_built_in(operator_id) ||
      pg_call([&] { return getExtensionOfObject(OperatorRelationId, operator_id); }) != InvalidOid;
  if (!is_known || list_length(operands) != 2 || !is_default(collation)) return false;
  const std::string name = pg_call([&] { return get_opname(operator_id); });
  // Those that are not immutable depend on a setting, such as the time zone.
  return is_immutable(pg_call([&] { return get_opcode(operator_id); })) && text("(") &&
         write(static_cast<Expr*>(linitial(operands))) && text(" " + name + quantifier + " (") &&
         write(static_cast<Expr*>(lsecond(operands))) && text("))");
}

bool SharedConditions::write_cast(Expr* expression, Oid type) {
  return write(expression) && text(cast_if_built_in(type));
}

bool SharedConditions::write(Expr* expression) {
  const Oid type = pg_call([&] { return exprType(reinterpret_cast<Node*>(expression)); });
  if (spatial_type(pg_call([&] { return getBaseType(type); }))) return false;
  if (is_fixed(table_, expression)) {
    has_computed_value_ |= !is_literal(expression);
    values_.push_back(expression);
    pieces_.emplace_back();
    return true;
  }
  switch (nodeTag(expression)) {
    case T_Var: {
      const AttrNumber column = reinterpret_cast<Var*>(expression)->varattno;
      if (column <= 0) return false;
      has_unshared_column_ |= !is_shared(table_.relation, column);
      // With the cast, a column that is declared here as text may be an enum there.
      return text(remote_column(table_.relation, column) + cast_if_built_in(type));
    }
    case T_RelabelType:
      return write_cast(reinterpret_cast<RelabelType*>(expression)->arg, type);
    case T_CoerceViaIO:
      return type == JSONBOID && write_cast(reinterpret_cast<CoerceViaIO*>(expression)->arg, type);
    case T_OpExpr: {
      const auto& call = *reinterpret_cast<OpExpr*>(expression);
      return write_operator(call.opno, call.inputcollid, call.args, "");
    }
    case T_ScalarArrayOpExpr: {
      const auto& call = *reinterpret_cast<ScalarArrayOpExpr*>(expression);
      return write_operator(call.opno, call.inputcollid, call.args, call.useOr ? " ANY" : " ALL");
    }
    case T_FuncExpr: {
      const auto& call = *reinterpret_cast<FuncExpr*>(expression);
      return is_built_in(call.funcid) && is_immutable(call.funcid) && !call.funcvariadic &&
             is_default(call.inputcollid) && text("pg_catalog.") &&
             text(pg_call([&] { return quote_identifier(get_func_name(call.funcid)); })) &&
             write_all(call.args, ", ");
    }
    case T_BoolExpr: {
      const auto& logic = *reinterpret_cast<BoolExpr*>(expression);
      return text(logic.boolop == NOT_EXPR ? "(NOT " : "(") &&
             write_all(logic.args, logic.boolop == AND_EXPR ? " AND " : " OR ") && text(")");
    }
    case T_NullTest: {
      const auto& test = *reinterpret_cast<NullTest*>(expression);
      const std::string ending = test.nulltesttype == IS_NULL ? " IS NULL)" : " IS NOT NULL)";
      // Whether a row has a place at all says nothing of the user.
      if (const std::optional<MeasuredColumn> place = measured_column(table_, test.arg)) {
        return text("(" + place->sql + ending);
      }
      return text("(") && write(test.arg) && text(ending);
    }
    case T_BooleanTest: {
      constexpr std::array<const char*, 6> kTests{"TRUE",      "NOT TRUE", "FALSE",
                                                  "NOT FALSE", "UNKNOWN",  "NOT UNKNOWN"};
      const auto& test = *reinterpret_cast<BooleanTest*>(expression);
      return text("(") && write(test.arg) && text(" IS ") && text(kTests.at(test.booltesttype)) &&
             text(")");
    }
    default:
      return false;
  }
}

std::string literal_of(Oid type, std::optional<Datum> value) {
  if (!value) return "NULL" + cast_if_built_in(type);
  const char* text = with_settings(
      {{"datestyle", "ISO"}, {"intervalstyle", "postgres"}, {"extra_float_digits", "3"}}, [&] {
        return pg_call([&] {
          Oid output = InvalidOid;
          bool is_varlena = false;
          getTypeOutputInfo(type, &output, &is_varlena);
          return quote_literal_cstr(OidOutputFunctionCall(output, *value));
        });
      });
  return text + cast_if_built_in(type);
}

}  // namespace nvdd::pg
// NOLINTEND(misc-no-recursion)
