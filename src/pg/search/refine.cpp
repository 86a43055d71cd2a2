#include "pg/search/refine.hpp"

#include <algorithm>

extern "C" {
#include <catalog/pg_operator.h>
#include <executor/tuptable.h>
#include <utils/tuplesort.h>
#include <utils/typcache.h>
}

namespace nvdd::pg {
namespace {

// Measures from one point as PostGIS does: on the spheroid for geography.
class Ruler {
 public:
  explicit Ruler(const PointValue& from)
      : from_(point_datum(from.system, from.point)),
        distance_(measure("st_distance", from.system.type, false)),
        within_(measure("st_dwithin", from.system.type, true)) {}

  // Nothing for an empty place.
  std::optional<double> distance(Datum place) {
    const std::optional<Datum> result = distance_.try_call({place, from_, BoolGetDatum(true)});
    if (!result) return std::nullopt;
    return DatumGetFloat8(*result);
  }

  bool within(Datum place, double radius) {
    return DatumGetBool(within_({place, from_, Float8GetDatum(radius), BoolGetDatum(true)}));
  }

 private:
  static PostgisFunction measure(const char* name, SpatialType type, bool takes_radius) {
    const Oid oid = type_oid(type);
    const bool takes_spheroid = type == SpatialType::kGeography;
    if (takes_radius && takes_spheroid) return {name, {oid, oid, FLOAT8OID, BOOLOID}};
    if (takes_radius) return {name, {oid, oid, FLOAT8OID}};
    if (takes_spheroid) return {name, {oid, oid, BOOLOID}};
    return {name, {oid, oid}};
  }

  Datum from_;
  PostgisFunction distance_;
  PostgisFunction within_;
};

// Sorts rows of `width` columns, with their distance as one more, in work_mem or on disk.
class DistanceSort {
 public:
  DistanceSort(TupleDesc columns, int width) : width_(width) {
    pg_call([&] {
      TupleDesc description = CreateTemplateTupleDesc(width + 1);
      const auto distance_column = static_cast<AttrNumber>(width + 1);
      for (AttrNumber i = 1; i < distance_column; ++i) {
        TupleDescCopyEntry(description, i, columns, i);
      }
      TupleDescInitEntry(description, distance_column, "distance", FLOAT8OID, -1, 0);
      input_ = MakeSingleTupleTableSlot(description, &TTSOpsVirtual);
      output_ = MakeSingleTupleTableSlot(description, &TTSOpsMinimalTuple);
      sort_ = begin(description);
    });
  }

  void add(const TupleTableSlot& row, double distance) {
    pg_call([&] {
      ExecClearTuple(input_);
      std::copy_n(row.tts_values, width_, input_->tts_values);
      std::copy_n(row.tts_isnull, width_, input_->tts_isnull);
      input_->tts_values[width_] = Float8GetDatum(distance);
      input_->tts_isnull[width_] = false;
      tuplesort_puttupleslot(sort_, ExecStoreVirtualTuple(input_));
    });
  }

  void finish(std::int64_t limit, ResultSet& result) {
    pg_call([&] { tuplesort_performsort(sort_); });
    const auto next = [&] { return tuplesort_gettupleslot(sort_, true, false, output_, nullptr); };
    for (std::int64_t taken = 0; taken < limit && pg_call(next); ++taken) {
      check_for_interrupts();
      result.add(output_);
    }
    pg_call([&] { tuplesort_end(sort_); });
  }

 private:
  // The distance is the first key; each column that has an order follows.
  static Tuplesortstate* begin(TupleDesc description) {
    const int size = description->natts;
    auto* numbers = palloc_array(AttrNumber, size);
    auto* operators = palloc_array(Oid, size);
    auto* collations = palloc_array(Oid, size);
    auto* nulls_first = palloc0_array(bool, size);
    int keys = 0;
    for (int step = 0; step < size; ++step) {
      const FormData_pg_attribute& column = *TupleDescAttr(description, (step + size - 1) % size);
      const Oid less = lookup_type_cache(column.atttypid, TYPECACHE_LT_OPR)->lt_opr;
      if (less == InvalidOid) continue;
      if (column.attcollation == InvalidOid && type_is_collatable(column.atttypid)) continue;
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

void refine(Candidates candidates, const PointValue& user, const Refinement& keep,
            ResultSet& result) {
  Ruler ruler(user);
  DistanceSort sort(candidates.rows.description(), result.width());
  while (const TupleTableSlot* row = candidates.rows.next()) {
    if (row->tts_isnull[candidates.place_index]) continue;
    const Datum place = row->tts_values[candidates.place_index];
    if (keep.radius && !ruler.within(place, *keep.radius)) continue;
    if (const std::optional<double> distance = ruler.distance(place)) sort.add(*row, *distance);
  }
  sort.finish(keep.count.value_or(PG_INT64_MAX), result);
}

double farthest(Candidates candidates, const PointValue& from) {
  Ruler ruler(from);
  double longest = 0;
  while (const TupleTableSlot* row = candidates.rows.next()) {
    if (row->tts_isnull[candidates.place_index]) continue;
    longest =
        std::max(longest, ruler.distance(row->tts_values[candidates.place_index]).value_or(0));
  }
  return longest;
}

}  // namespace nvdd::pg
