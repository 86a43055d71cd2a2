// The SQL functions that hide a point in a polygon: by its cell, a random draw or a secret key.
#include <optional>
#include "core/cells/any_model.hpp"

#include "core/base/names.hpp"
#include "core/cells/keyed.hpp"
#include "pg/base/varlena.hpp"
#include "pg/functions/draw_arguments.hpp"
#include "pg/functions/spatial_arguments.hpp"

extern "C" {
#include <catalog/pg_proc.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

struct ConcealArguments {
  Argument geom, n, r, model, iota, kappa, mu, seed;
};
constexpr int kModelPosition = 3;

Datum sql_conceal(FunctionCallInfo fcinfo) {
  constexpr Usage kUsage{"nvdd_conceal(%, n => 5, r => 300)"};
  const auto in = read_arguments<ConcealArguments>(fcinfo);
  if (!all_given(in.n, in.r, in.model)) PG_RETURN_NULL();
  const std::optional<PointValue> user =
      position_argument(in.geom, largest_of(in.r, in.iota), kUsage);
  if (!user) PG_RETURN_NULL();
  const Request request = sized_for(
      *user, request_argument({in.n, in.r, in.model, in.iota, in.kappa, in.mu, in.seed}, kUsage));
  require_concealing(request.model);
  return convex_datum(user->system, with_random(in.seed, [&](Random& random) {
                        return space_for(user->system.surface, user->point, request, random);
                      }));
}

// The immutable twin of nvdd_conceal.
Datum sql_conceal_in_cell(FunctionCallInfo fcinfo) {
  const Argument model = read_arguments<ConcealArguments>(fcinfo).model;
  if (model.is_given() && model_argument(model) != Model::kCell) {
    throw Error(kInvalidParameter, "a random model is not immutable", "Call nvdd_conceal.");
  }
  return sql_conceal(fcinfo);
}

// nvdd_conceal is volatile, because most of its models draw at random. The planner calls this
// function, which replaces a call that names the model `cell` with one of the immutable twin.
Datum sql_conceal_support(FunctionCallInfo fcinfo) {
  const auto* request = reinterpret_cast<SupportRequestSimplify*>(PG_GETARG_POINTER(0));
  if (!IsA(request, SupportRequestSimplify)) return Datum{0};
  FuncExpr call = *request->fcall;
  const auto* model = static_cast<const Const*>(list_nth(call.args, kModelPosition));
  if (!IsA(model, Const) || model->constisnull ||
      normalized_name(bytes_of(model->constvalue)) != "cell") {
    return Datum{0};
  }
  return pg_call([&] {
    Oid* types = nullptr;
    int count = 0;
    get_func_signature(call.funcid, &types, &count);
    call.funcid =
        GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("_nvdd_conceal_in_cell"),
                        PointerGetDatum(buildoidvector(types, count)),
                        ObjectIdGetDatum(get_func_namespace(call.funcid)));
    // This copies the call, and evaluates it if its arguments are constants.
    return PointerGetDatum(eval_const_expressions(request->root, reinterpret_cast<Node*>(&call)));
  });
}

Datum sql_conceal_keyed(FunctionCallInfo fcinfo) {
  constexpr Usage kUsage{"nvdd_conceal_keyed(%, n => 4, r => 300, iota => 500, key => key)"};
  struct Arguments {
    Argument geom, n, r, iota, key;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user =
      position_argument(in.geom, largest_of(in.r, in.iota), kUsage);
  if (!user) PG_RETURN_NULL();
  const int n = sides_argument(in.n, kUsage);
  return convex_datum(user->system, conceal_keyed(user->system.surface, user->point, n,
                                                  in.r.float8(), in.iota.float8(), in.key.bytes()));
}

Datum sql_keyed_cell(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument geom, iota, key;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  const std::optional<PointValue> user = position_argument(
      in.geom, largest_of(in.iota), {"nvdd_keyed_cell(%, iota => 500, key => key)"});
  if (!user) PG_RETURN_NULL();
  return convex_datum(user->system, keyed_cell(user->system.surface, user->point, in.iota.float8(),
                                               in.key.bytes()));
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_conceal, nvdd::pg::sql_conceal)
NVDD_FUNCTION(nvdd_conceal_in_cell, nvdd::pg::sql_conceal_in_cell)
NVDD_FUNCTION(nvdd_conceal_support, nvdd::pg::sql_conceal_support)
NVDD_FUNCTION(nvdd_conceal_keyed, nvdd::pg::sql_conceal_keyed)
NVDD_FUNCTION(nvdd_keyed_cell, nvdd::pg::sql_keyed_cell)
