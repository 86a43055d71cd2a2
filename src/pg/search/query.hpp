// One SELECT, run with the caller's rights and read to its end.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pg/guard.hpp"

namespace nvdd::pg {

// Rows that spill to disk past work_mem, read once.
class Rows {
 public:
  Rows(Tuplestorestate* store, TupleDesc description);

  TupleDesc description() const { return slot_->tts_tupleDescriptor; }
  std::int64_t size() const;

  // The next row with all its fields read, or null after the last, which also frees the rows. What
  // is allocated between two calls is freed by the second.
  TupleTableSlot* next();

 private:
  Tuplestorestate* store_;
  TupleTableSlot* slot_;
  MemoryContext outer_context_;
  MemoryContext row_context_;
};

// Values reach the statement only as parameters, so none is ever read as SQL.
class Query {
 public:
  // `search` is the call that this serves, if its answer depends on the user's position.
  explicit Query(FunctionCallInfo search = nullptr) : search_(search) {}

  // Returns the placeholder.
  std::string parameter(Oid type, Datum value);

  // Checks the plan (see remote_plan.hpp) and then fetches every row before any is looked at, so
  // what a provider sees of the fetch cannot depend on the user. Needs an SPI connection.
  Rows run(const std::string& sql) const;

 private:
  FunctionCallInfo search_;
  std::vector<ParamExternData> parameters_;
};

}  // namespace nvdd::pg
