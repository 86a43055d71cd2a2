#include "pg/wrapper/spatial_terms.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/relations/spatial_table.hpp"
#include "pg/statements/tree_walk.hpp"
#include "pg/wrapper/options.hpp"

extern "C" {
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <utils/fmgroids.h>
}

namespace nvdd::pg {
namespace {

// A call of a function, or of the function behind an operator.
struct Call {
  Oid function = InvalidOid;
  std::vector<Expr*> arguments;
  std::string name;  // empty unless the function is in PostGIS's schema

  explicit Call(Expr* expression) {
    if (IsA(expression, FuncExpr)) {
      function = reinterpret_cast<FuncExpr*>(expression)->funcid;
      arguments = items_of<Expr>(reinterpret_cast<FuncExpr*>(expression)->args);
    } else if (IsA(expression, OpExpr)) {
      const auto& operation = *reinterpret_cast<OpExpr*>(expression);
      function = pg_call([&] { return get_opcode(operation.opno); });
      arguments = items_of<Expr>(operation.args);
    }
    if (!arguments.empty() && is_in_postgis_schema(function)) {
      name = pg_call([&] { return get_func_name(function); });
    }
  }

  bool is_one_of(std::initializer_list<std::string_view> names) const {
    return std::find(names.begin(), names.end(), name) != names.end();
  }
};

std::optional<SpatialType> spatial_type_of(Expr* expression) {
  return spatial_type(
      pg_call([&] { return getBaseType(exprType(reinterpret_cast<Node*>(expression))); }));
}

MeasuredColumn cast_to(SpatialType type, MeasuredColumn column) {
  if (column.type == type) return column;
  if (type == SpatialType::kGeography && column.plain != 0) column.flat_sql = column.sql;
  if (type == SpatialType::kGeometry) column.flat_sql.clear();
  column.sql += type == SpatialType::kGeography ? "::geography" : "::geometry";
  column.type = type;
  column.plain = 0;
  return column;
}

// The column may be either of the call's first two arguments.
std::optional<SpatialTerm> term_of(const PlannedTable& table, const Call& call) {
  if (call.arguments.size() < 2) return std::nullopt;
  for (const int side : {0, 1}) {
    Expr* other = call.arguments[1 - side];
    std::optional<MeasuredColumn> column = measured_column(table, call.arguments[side]);
    if (column && spatial_type_of(other) == column->type && is_fixed(table, other)) {
      return SpatialTerm{std::move(*column), other};
    }
  }
  return std::nullopt;
}

std::optional<SpatialTerm> with_radius(const PlannedTable& table, std::optional<SpatialTerm> term,
                                       Expr* radius) {
  if (!term || !is_fixed(table, radius)) return std::nullopt;
  term->radius = radius;
  return term;
}

}  // namespace

bool is_fixed(const PlannedTable& table, Expr* expression) {
  const std::vector<Node*> nodes = nodes_in(expression);
  const auto reads_table = [&](const Node* node) {
    return IsA(node, Var) &&
           static_cast<Index>(reinterpret_cast<const Var*>(node)->varno) == table.number;
  };
  return std::none_of(nodes.begin(), nodes.end(), reads_table) &&
         !pg_call([&] { return contain_volatile_functions(reinterpret_cast<Node*>(expression)); });
}

// NOLINTNEXTLINE(misc-no-recursion): the parser has bounded the depth of the expression
std::optional<MeasuredColumn> measured_column(const PlannedTable& table, Expr* expression) {
  const std::optional<SpatialType> type = spatial_type_of(expression);
  if (!type) return std::nullopt;
  if (IsA(expression, RelabelType)) {
    return measured_column(table, reinterpret_cast<RelabelType*>(expression)->arg);
  }
  if (IsA(expression, Var)) {
    const Var& var = *reinterpret_cast<Var*>(expression);
    if (static_cast<Index>(var.varno) != table.number) return std::nullopt;
    const SpatialTable::Declaration declared = declaration_of(var.vartype, var.vartypmod);
    // The cast does nothing, unless the provider's column is of the other spatial type.
    return MeasuredColumn{remote_column(table.relation, var.varattno) +
                              (type == SpatialType::kGeometry ? "::geometry" : "::geography"),
                          "",
                          *type,
                          declared.srid,
                          declared.shapes == SpatialTable::kPoints,
                          var.varattno};
  }
  const Call call(expression);
  if (!call.is_one_of({"geometry", "geography", "st_transform"})) return std::nullopt;
  std::optional<MeasuredColumn> column = measured_column(table, call.arguments[0]);
  if (!column) return std::nullopt;
  if (call.name != "st_transform") return cast_to(*type, std::move(*column));

  const auto* srid = reinterpret_cast<Const*>(call.arguments.back());
  if (call.arguments.size() != 2 || !IsA(srid, Const) || srid->consttype != INT4OID ||
      srid->constisnull) {
    return std::nullopt;
  }
  column->srid = DatumGetInt32(srid->constvalue);
  column->sql = "ST_Transform(" + column->sql + ", " + std::to_string(column->srid) + ")";
  column->plain = 0;
  return column;
}

std::optional<SpatialTerm> distance_in(const PlannedTable& table, Expr* expression) {
  const Call call(expression);
  // The last two are what <-> calls, for each type. Despite its name, the first of them measures
  // between the shapes themselves.
  if (!call.is_one_of({"st_distance", "st_distancesphere", "geometry_distance_centroid",
                       "geography_distance_knn"})) {
    return std::nullopt;
  }
  std::optional<SpatialTerm> term = term_of(table, call);
  if (term && call.name == "st_distancesphere") {
    term->column = cast_to(SpatialType::kGeography, std::move(term->column));
  }
  return term;
}

std::optional<SpatialTerm> bound_in(const PlannedTable& table, Expr* condition) {
  const Call call(condition);
  const std::vector<Expr*>& arguments = call.arguments;
  if (call.function == F_FLOAT8LT || call.function == F_FLOAT8LE) {
    return with_radius(table, distance_in(table, arguments[0]), arguments[1]);
  }
  if (call.function == F_FLOAT8GT || call.function == F_FLOAT8GE) {
    return with_radius(table, distance_in(table, arguments[1]), arguments[0]);
  }
  if (call.name == "st_dwithin" && arguments.size() >= 3) {
    return with_radius(table, term_of(table, call), arguments[2]);
  }
  // These are what &&, ~ and @ call.
  const bool compares_boxes = call.is_one_of(
      {"geometry_overlaps", "geography_overlaps", "geometry_contains", "geometry_within"});
  if (!compares_boxes &&
      !call.is_one_of({"st_intersects", "st_within", "st_contains", "st_containsproperly",
                       "st_covers", "st_coveredby", "st_touches", "st_crosses", "st_overlaps"})) {
    return std::nullopt;
  }
  std::optional<SpatialTerm> term = term_of(table, call);
  if (term) term->compares_boxes = compares_boxes;
  return term;
}

std::optional<MeasuredColumn> marked_column(const PlannedTable& table, Expr* condition) {
  const Call call(condition);
  if (call.arguments.size() != 1 ||
      std::string_view(pg_call([&] { return get_func_name(call.function); })) != kSearchMark) {
    return std::nullopt;
  }
  return measured_column(table, call.arguments[0]);
}

}  // namespace nvdd::pg
