#include "pg/base/arguments.hpp"

#include <array>
#include <string>

#include "core/base/error.hpp"
#include "pg/base/guard.hpp"

extern "C" {
#include <access/htup_details.h>
#include <mb/pg_wchar.h>
#include <utils/timestamp.h>
#include <utils/tuplestore.h>
}

namespace nvdd::pg {
namespace {

struct Row {
  explicit Row(std::initializer_list<Field> fields) {
    std::size_t i = 0;
    for (const Field& field : fields) {
      values.at(i) = field.value_or(0);
      nulls.at(i++) = !field;
    }
  }

  std::array<Datum, 8> values{};
  std::array<bool, 8> nulls{};
};

}  // namespace

std::string_view bytes_of(Datum varlena) {
  auto* value = reinterpret_cast<struct varlena*>(DatumGetPointer(varlena));
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) {
    value = pg_call([&] { return pg_detoast_datum_packed(value); });
  }
  return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

std::string_view utf8_argument(FunctionCallInfo fcinfo, int position) {
  const std::string_view text = bytes_of(PG_GETARG_DATUM(position));
  if (GetDatabaseEncoding() == PG_UTF8) return text;
  const char* converted = pg_call(
      [&] { return pg_server_to_any(text.data(), static_cast<int>(text.size()), PG_UTF8); });
  return converted == text.data() ? text : converted;
}

Datum varlena_datum(std::string_view bytes) {
  return pg_call([&] {
    return PointerGetDatum(cstring_to_text_with_len(bytes.data(), static_cast<int>(bytes.size())));
  });
}

std::optional<double> max_age_argument(FunctionCallInfo fcinfo, int position) {
  if (PG_ARGISNULL(position)) return std::nullopt;
  const Interval& age = *PG_GETARG_INTERVAL_P(position);
  const double days = age.day + static_cast<double>(DAYS_PER_MONTH) * age.month;
  const double seconds = SECS_PER_DAY * days + static_cast<double>(age.time) / USECS_PER_SEC;
  if (seconds < 0) throw Error(kInvalidParameter, "max_age must not be negative");
  return seconds;
}

Model model_argument(FunctionCallInfo fcinfo, int position) {
  // Row after row names the same model, and parsing it each time shows in a profile.
  static std::string last_name = "uniform";
  static Model last_model = Model::kUniform;
  const std::string_view name = utf8_argument(fcinfo, position);
  if (name == last_name) return last_model;
  const Model model = parse_model(name);
  last_name = name;
  return last_model = model;
}

Request request_arguments(FunctionCallInfo fcinfo, int first) {
  if (any_null(fcinfo, {first + 4, first + 5})) {
    throw Error(kNullNotAllowed, "kappa and mu must not be null");
  }
  return {PG_GETARG_INT32(first),
          PG_GETARG_FLOAT8(first + 1),
          model_argument(fcinfo, first + 2),
          optional_float8(fcinfo, first + 3),
          PG_GETARG_FLOAT8(first + 4),
          PG_GETARG_FLOAT8(first + 5),
          !PG_ARGISNULL(7)};
}

Random& process_random() {
  static std::optional<Random> random;
  static int keyed_in_process = 0;
  if (!random || keyed_in_process != MyProcPid) {
    random.emplace();
    keyed_in_process = MyProcPid;
  }
  return *random;
}

Datum record_result(FunctionCallInfo fcinfo, std::initializer_list<Field> fields) {
  Row row(fields);
  return pg_call([&] {
    TupleDesc description = nullptr;
    if (get_call_result_type(fcinfo, nullptr, &description) != TYPEFUNC_COMPOSITE) {
      elog(ERROR, "return type must be a row type");
    }
    return HeapTupleGetDatum(
        heap_form_tuple(BlessTupleDesc(description), row.values.data(), row.nulls.data()));
  });
}

ResultSet::ResultSet(FunctionCallInfo fcinfo)
    : info_(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
  pg_call([&] { InitMaterializedSRF(fcinfo, 0); });
}

void ResultSet::add(std::initializer_list<Field> fields) {
  Row row(fields);
  pg_call([&] {
    tuplestore_putvalues(info_->setResult, info_->setDesc, row.values.data(), row.nulls.data());
  });
}

void ResultSet::add(TupleTableSlot* slot) {
  pg_call([&] {
    slot_getallattrs(slot);
    tuplestore_putvalues(info_->setResult, info_->setDesc, slot->tts_values, slot->tts_isnull);
  });
}

}  // namespace nvdd::pg
