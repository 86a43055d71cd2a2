#include "pg/search/refine.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "core/base/invariant.hpp"
#include "core/search/distance_bounds.hpp"
#include "pg/base/versions.hpp"
#include "pg/search/measure.hpp"

extern "C" {
#include <catalog/pg_operator.h>
#include <executor/tuptable.h>
#include <utils/tuplesort.h>
#include <utils/typcache.h>
}

namespace nvdd::pg {
namespace {

// Returns the column's < operator, or InvalidOid if it cannot be sorted.
Oid less_than(const FormData_pg_attribute& column) {
  if (column.attisdropped) return InvalidOid;
  if (column.attcollation == InvalidOid && type_is_collatable(column.atttypid)) return InvalidOid;
  return lookup_type_cache(column.atttypid, TYPECACHE_LT_OPR)->lt_opr;
}

// Sorts rows by distance, which it appends to each as an extra column. Beyond work_mem it uses the
// disk.
class DistanceSort {
 public:
  explicit DistanceSort(TupleDesc columns) : width_(columns->natts) {
    pg_call([&] {
      TupleDesc description = CreateTemplateTupleDesc(width_ + 1);
      const auto distance_column = static_cast<AttrNumber>(width_ + 1);
      for (AttrNumber i = 1; i < distance_column; ++i) {
        TupleDescCopyEntry(description, i, columns, i);
      }
      TupleDescInitEntry(description, distance_column, "distance", FLOAT8OID, -1, 0);
      finalized(description);
      input_ = MakeSingleTupleTableSlot(description, &TTSOpsVirtual);
      output_ = MakeSingleTupleTableSlot(description, &TTSOpsMinimalTuple);
      sort_ = begin(description);
    });
  }

  void add(TupleTableSlot& row, double distance) {
    pg_call([&] {
      slot_getallattrs(&row);
      ExecClearTuple(input_);
      std::copy_n(row.tts_values, width_, input_->tts_values);
      std::copy_n(row.tts_isnull, width_, input_->tts_isnull);
      input_->tts_values[width_] = Float8GetDatum(distance);
      input_->tts_isnull[width_] = false;
      tuplesort_puttupleslot(sort_, ExecStoreVirtualTuple(input_));
    });
  }

  void finish(std::int64_t limit, const Emit& emit) {
    pg_call([&] { tuplesort_performsort(sort_); });
    const auto next = [&] {
      CHECK_FOR_INTERRUPTS();
      if (!tuplesort_gettupleslot(sort_, /*forward=*/true, /*copy=*/false, output_, nullptr)) {
        return false;
      }
      slot_getallattrs(output_);
      return true;
    };
    ScratchMemory scratch;
    for (std::int64_t taken = 0; taken < limit && pg_call(next); ++taken) {
      scratch.reset();
      emit(output_, DatumGetFloat8(output_->tts_values[width_]));
    }
    scratch.end();
    pg_call([&] { tuplesort_end(sort_); });
  }

 private:
  // The distance is the first key; each column that has an order follows.
  static Tuplesortstate* begin(TupleDesc description) {
    const int size = description->natts;
    auto* numbers = static_cast<AttrNumber*>(palloc(size * sizeof(AttrNumber)));
    auto* operators = static_cast<Oid*>(palloc(size * sizeof(Oid)));
    auto* collations = static_cast<Oid*>(palloc(size * sizeof(Oid)));
    auto* nulls_first = static_cast<bool*>(palloc0(size * sizeof(bool)));
    int keys = 0;
    for (int step = 0; step < size; ++step) {
      const FormData_pg_attribute& column = *TupleDescAttr(description, (step + size - 1) % size);
      const Oid less = less_than(column);
      if (less == InvalidOid) continue;
      numbers[keys] = column.attnum;
      operators[keys] = less;
      collations[keys++] = column.attcollation;
    }
    return tuplesort_begin_heap(description, keys, numbers, operators, collations, nulls_first,
                                work_mem, nullptr, TUPLESORT_NONE);
  }

  int width_;
  TupleTableSlot* input_ = nullptr;
  TupleTableSlot* output_ = nullptr;
  Tuplesortstate* sort_ = nullptr;
};

}  // namespace

bool breaks_ties(const FormData_pg_attribute& column) {
  return pg_call([&] { return less_than(column); }) != InvalidOid;
}

void refine(Candidates& candidates, TupleDesc columns, const PointValue& user, const Cutoff& cutoff,
            const Emit& emit) {
  NVDD_INVARIANT(candidates.locations.size() == candidates.rows.size(),
                 "every candidate has been located");
  SpiScope::current().forbid_statements();
  const double r = cutoff.r.value_or(std::numeric_limits<double>::infinity());
  const std::int64_t k = cutoff.k.value_or(PG_INT64_MAX);
  const std::vector<bool> may_be_answer = possible_answers(
      user.system.surface, user.point, candidates.locations, r, static_cast<std::size_t>(k));
  DistanceCalculator calculator(user, candidates);
  DistanceSort sort(columns);
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (!may_be_answer[index]) return;
    const std::optional<double> distance = calculator.distance(index, row);
    if (distance && calculator.is_within(*distance, r)) sort.add(*row, *distance);
  });
  sort.finish(k, emit);
}

void refine(Candidates& candidates, TupleDesc columns, const RouteValue& route,
            const Cutoff& cutoff, const Emit& emit) {
  SpiScope::current().forbid_statements();
  RouteDistances distances(route, candidates);
  DistanceSort sort(columns);
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (const auto distance = distances.within(cutoff.r.value(), index, row)) {
      sort.add(*row, *distance);
    }
  });
  sort.finish(cutoff.k.value_or(PG_INT64_MAX), emit);
}

}  // namespace nvdd::pg
