// The arguments of a SQL function. They are bound by position.
//
// A function declares a struct with one Argument for each parameter, in the order of its
// CREATE FUNCTION, and fills it with read_arguments:
//
//   struct CoverArguments {
//     Argument zone, r;
//   };
//   const auto in = read_arguments<CoverArguments>(fcinfo);
//   const double r = in.r.float8();
//
// functions/spatial_arguments.hpp reads the arguments that are geometries.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "pg/base/guard.hpp"

namespace nvdd::pg {

class Argument {
 public:
  Argument(FunctionCallInfo call, int position) : call_(call), position_(position) {}

  // False for NULL, and for a parameter that this overload of the function does not have.
  bool is_given() const { return position_ < call_->nargs && !call_->args[position_].isnull; }
  Oid declared_type() const { return get_fn_expr_argtype(call_->flinfo, position_); }
  // Whether the statement gives a literal or a bound parameter, and not a value read from a row.
  bool is_constant() const { return get_fn_expr_arg_stable(call_->flinfo, position_); }

  // The argument must be given.
  Datum datum() const { return call_->args[position_].value; }
  double float8() const { return DatumGetFloat8(datum()); }
  std::int32_t int4() const { return DatumGetInt32(datum()); }
  std::int64_t int8() const { return DatumGetInt64(datum()); }
  Oid oid() const { return DatumGetObjectId(datum()); }
  // A bytea, and a text converted to UTF-8. The views last until the memory context is reset.
  std::string_view bytes() const;
  std::string_view utf8() const;

  // These return nothing, or a null pointer, if the argument is not given.
  std::optional<Datum> optional_datum() const {
    return is_given() ? std::optional(datum()) : std::nullopt;
  }
  std::optional<double> optional_float8() const {
    return is_given() ? std::optional(float8()) : std::nullopt;
  }
  const char* optional_name() const {
    return is_given() ? NameStr(*DatumGetName(datum())) : nullptr;
  }

 private:
  FunctionCallInfo call_;
  int position_;
};

template <typename Arguments, std::size_t... Positions>
Arguments read_arguments(FunctionCallInfo fcinfo, std::index_sequence<Positions...> /*positions*/) {
  return {Argument(fcinfo, Positions)...};
}

// `Arguments` must be a struct whose members are all of type Argument.
template <typename Arguments>
Arguments read_arguments(FunctionCallInfo fcinfo) {
  constexpr std::size_t kCount = sizeof(Arguments) / sizeof(Argument);
  // A parameter has been removed since the database was set up, so the positions cannot be trusted.
  if (static_cast<std::size_t>(fcinfo->nargs) > kCount) throw needs_update();
  return read_arguments<Arguments>(fcinfo, std::make_index_sequence<kCount>());
}

template <typename... Arguments>
bool all_given(const Arguments&... arguments) {
  return (arguments.is_given() && ...);
}

// The largest of the float8 arguments that are given, or 0 if none is.
template <typename... Arguments>
double largest_of(const Arguments&... arguments) {
  return std::max({0.0, arguments.optional_float8().value_or(0)...});
}

// The bigint `max_rows`, which must be given. Throws if it is negative.
std::size_t max_rows_argument(Argument max_rows);

// The name[] `columns`. Throws if an element is NULL.
std::optional<std::vector<std::string>> columns_argument(Argument columns);

}  // namespace nvdd::pg
