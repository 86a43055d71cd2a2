// Arguments and results that are not geometries.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <string_view>

#include "core/base/random.hpp"
#include "core/models/model.hpp"
#include "pg/base/postgres.hpp"

namespace nvdd::pg {

inline bool any_null(FunctionCallInfo fcinfo, std::initializer_list<int> positions) {
  bool found = false;
  for (const int position : positions) found = found || PG_ARGISNULL(position);
  return found;
}

inline std::optional<double> optional_float8(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  return PG_GETARG_FLOAT8(position);
}

// The largest of these float8 arguments that is not NULL, or else 0.
inline double largest_of(FunctionCallInfo fcinfo, std::initializer_list<int> positions) {
  double largest = 0;
  for (const int position : positions) {
    largest = std::max(largest, optional_float8(fcinfo, position).value_or(0));
  }
  return largest;
}

inline std::optional<Datum> optional_datum(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  return PG_GETARG_DATUM(position);
}

// Null for NULL.
inline const char* optional_name(FunctionCallInfo fcinfo, int position) {
  return PG_ARGISNULL(position) ? nullptr : NameStr(*PG_GETARG_NAME(position));
}

// Both views last until the current memory context is reset.
std::string_view bytes_of(Datum varlena);
std::string_view utf8_argument(FunctionCallInfo fcinfo, int position);

// A text or bytea.
Datum varlena_datum(std::string_view bytes);

// In seconds.
std::optional<double> max_age_argument(FunctionCallInfo fcinfo, int position);

Model model_argument(FunctionCallInfo fcinfo, int position);
// Reads (n, r, model, iota, kappa, mu) from `first` on, and whether the eighth argument, a seed, is
// given. The first three must not be NULL.
Request request_arguments(FunctionCallInfo fcinfo, int first);

// This process's own stream, which `setseed` does not touch and no forked process shares.
Random& process_random();

// Calls `draw` with the stream that the seed argument selects.
template <typename Draw>
auto with_random(FunctionCallInfo fcinfo, int seed_position, Draw draw) {
  if (PG_ARGISNULL(seed_position)) return draw(process_random());
  Random seeded(PG_GETARG_INT64(seed_position));
  return draw(seeded);
}

using Field = std::optional<Datum>;

// The result of a function with OUT parameters.
Datum record_result(FunctionCallInfo fcinfo, std::initializer_list<Field> fields);

// The result of a set-returning function. It is complete before the caller sees its first row.
class ResultSet {
 public:
  explicit ResultSet(FunctionCallInfo fcinfo);

  void add(std::initializer_list<Field> fields);
  // Takes the leading fields of `slot`, as many as a result row has.
  void add(TupleTableSlot* slot);

 private:
  ReturnSetInfo* info_;
};

}  // namespace nvdd::pg
