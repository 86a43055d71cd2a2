#include "pg/wrapper/function_scans.hpp"

#include "pg/relations/prepared_searches.hpp"

extern "C" {
#include <access/transam.h>
#include <optimizer/optimizer.h>
}

namespace nvdd::pg {

const FuncExpr* search_in(const PlanState* node) {
  if (!IsA(node, FunctionScanState)) return nullptr;
  const List* functions = reinterpret_cast<const FunctionScan*>(node->plan)->functions;
  const Node* first = static_cast<RangeTblFunction*>(linitial(functions))->funcexpr;
  if (list_length(functions) != 1 || !IsA(first, FuncExpr)) return nullptr;
  const auto* call = reinterpret_cast<const FuncExpr*>(first);
  const bool is_search = call->funcretset && call->funcid >= FirstNormalObjectId &&
                         call->args != NIL &&
                         is_search_function(pg_call([&] { return get_func_name(call->funcid); }));
  return is_search ? call : nullptr;
}

bool scans_volatile_function(const PlanState* node) {
  if (!IsA(node, FunctionScanState)) return false;
  // A search is declared volatile, but its rows follow from its arguments.
  const FuncExpr* search = search_in(node);
  List* calls =
      search != nullptr ? search->args : reinterpret_cast<FunctionScan*>(node->plan)->functions;
  return pg_call([&] { return contain_volatile_functions(reinterpret_cast<Node*>(calls)); });
}

}  // namespace nvdd::pg
