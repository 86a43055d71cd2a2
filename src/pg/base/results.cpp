#include "pg/base/results.hpp"

#include <array>

#include "pg/base/guard.hpp"

extern "C" {
#include <access/htup_details.h>
#include <utils/tuplestore.h>
}

namespace nvdd::pg {
namespace {

// Fields as the two arrays that PostgreSQL takes.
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
  // Working out the result's columns anew would leave memory behind until the statement ends, which
  // adds up in a lateral join.
  const bool knows_columns = info_ != nullptr && info_->expectedDesc != nullptr;
  pg_call([&] { InitMaterializedSRF(fcinfo, knows_columns ? MAT_SRF_USE_EXPECTED_DESC : 0); });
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
