#include "pg/cache/cache.hpp"

#include <algorithm>
#include <climits>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/invariant.hpp"
#include "pg/cache/row_layout.hpp"
#include "pg/wrappers/foreign_tables.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <utils/datum.h>
#include <utils/guc.h>
#include <utils/inval.h>
#include <utils/syscache.h>
#include <utils/timestamp.h>
}

namespace nvdd::pg {
namespace {

struct Entry {
  std::string key;
  std::vector<Oid> relations;
  std::vector<char> tuples;  // minimal tuples, each aligned
  System stored;
  std::vector<Box> column_boxes;
  Points locations;
  TimestampTz transaction;
  TimestampTz fetched;

  std::size_t bytes() const {
    constexpr std::size_t kNodesAndHeaders = 256;
    return sizeof(Entry) + kNodesAndHeaders + key.capacity() + tuples.capacity() +
           sizeof(Oid) * relations.capacity() + sizeof(Box) * column_boxes.capacity() +
           sizeof(Point) * locations.capacity();
  }

  // In seconds. A provider gives each transaction one snapshot, which may date from its start. So
  // other transactions count the age from then.
  double age() const {
    const bool is_own = transaction == GetCurrentTransactionStartTimestamp();
    return static_cast<double>(GetCurrentTimestamp() - (is_own ? fetched : transaction)) / 1e6;
  }
};

// Entries are shared, because any call into PostgreSQL can invalidate one while it is being read.
using SharedEntry = std::shared_ptr<const Entry>;

class Cache {
 public:
  CacheStatistics statistics;
  int size_in_kilobytes = 0;
  // The start of the last transaction in which a server or a user mapping changed. That transaction
  // keeps its old connection to the provider, so what it fetches is not cached.
  TimestampTz outdated_transaction = 0;

  std::size_t capacity() const { return std::size_t{1024} * size_in_kilobytes; }

  SharedEntry find(const std::string& key) {
    const auto found = by_key_.find(key);
    if (found == by_key_.end()) return nullptr;
    by_use_.splice(by_use_.begin(), by_use_, found->second);
    return by_use_.front();
  }

  void insert(SharedEntry entry) {
    if (entry->bytes() > capacity()) return;
    erase(entry->key);
    trim(capacity() - entry->bytes());
    std::list<SharedEntry> node{std::move(entry)};
    const Entry& added = *node.front();
    for (const Oid relation : added.relations) ++users_[relation];
    by_key_.emplace(added.key, node.begin());
    statistics.bytes += added.bytes();
    by_use_.splice(by_use_.begin(), node);
  }

  void erase(std::string_view key) {
    const auto found = by_key_.find(key);
    if (found == by_key_.end()) return;
    const auto position = found->second;
    statistics.bytes -= (*position)->bytes();
    for (const Oid relation : (*position)->relations) {
      if (--users_[relation] == 0) users_.erase(relation);
    }
    by_key_.erase(found);
    by_use_.erase(position);
  }

  void trim(std::size_t bytes) {
    while (statistics.bytes > bytes) erase(by_use_.back()->key);
  }

  void forget(Oid relation) {
    for (auto next = by_use_.begin(); next != by_use_.end() && users_.count(relation) != 0;) {
      const Entry& entry = **next++;
      if (std::count(entry.relations.begin(), entry.relations.end(), relation) > 0) {
        erase(entry.key);
      }
    }
  }

 private:
  std::list<SharedEntry> by_use_;  // the latest first
  std::map<std::string_view, std::list<SharedEntry>::iterator> by_key_;
  std::map<Oid, std::size_t> users_;  // how many entries read each relation
};

Cache candidate_cache;

void stop_caching_this_transaction() {
  if (IsTransactionState()) {
    candidate_cache.outdated_transaction = GetCurrentTransactionStartTimestamp();
  }
}

void forget_all() {
  candidate_cache.trim(0);
  stop_caching_this_transaction();
}

void watch_catalogs() {
  CacheRegisterRelcacheCallback(
      [](Datum, Oid relation) {
        relation == InvalidOid ? forget_all() : candidate_cache.forget(relation);
      },
      0);
  for (const auto catalog : {FOREIGNDATAWRAPPEROID, FOREIGNSERVEROID, USERMAPPINGOID,
                             FOREIGNTABLEREL, AUTHOID, ENUMOID}) {
    CacheRegisterSyscacheCallback(
        catalog, [](Datum, auto, uint32) { forget_all(); }, 0);
  }
}

// A view or a policy may depend on a setting. Rows that this transaction wrote may be rolled back.
bool is_cacheable(const Lineage& lineage) {
  return !lineage.remote.empty() && !lineage.has_view && !lineage.has_local_rows &&
         !lineage.has_row_policy && !has_written_to_servers_of(lineage.remote);
}

template <typename... Numbers>
void append(std::string& key, Numbers... numbers) {
  (key.append(reinterpret_cast<const char*>(&numbers), sizeof(numbers)), ...);
}

std::string key_of(const PlaceQuery& place_query, const SearchRequest& request) {
  const Box& zone = request.zone.box;
  std::string key;
  append(key, GetUserId(), place_query.places.relation, place_query.places.column_index,
         request.system.type, request.system.srid, zone.low.x, zone.low.y, zone.high.x, zone.high.y,
         request.zone.reach, request.cutoff.r.value_or(-1), request.cutoff.k.value_or(-1));
  for (const bool is_wanted : place_query.is_fetched) append(key, is_wanted);
  key.append(place_query.filter.sql).push_back('\0');
  // The key holds the parsed values of `match`. The meaning of their text can depend on a setting,
  // or on the time.
  for (const ParamExternData& parameter : place_query.filter.parameters.list()) {
    int16 length = 0;
    bool by_value = false;
    std::string bytes(pg_call([&] {
                        get_typlenbyval(parameter.ptype, &length, &by_value);
                        return datumEstimateSpace(parameter.value, /*isnull=*/false, by_value,
                                                  length);
                      }),
                      '\0');
    char* start = bytes.data();
    pg_call([&] { datumSerialize(parameter.value, /*isnull=*/false, by_value, length, &start); });
    append(key, parameter.ptype);
    key += bytes;
  }
  return key;
}

void keep(std::string key, std::vector<Oid> relations, Candidates& candidates,
          TimestampTz fetched) {
  const TimestampTz transaction = GetCurrentTransactionStartTimestamp();
  std::vector<char> tuples;
  candidates.rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    if (tuples.size() > candidate_cache.capacity()) return;
    const MinimalTupleData* tuple = pg_call([&] { return ExecCopySlotMinimalTuple(row); });
    const auto* bytes = reinterpret_cast<const char*>(tuple);
    tuples.insert(tuples.end(), bytes, bytes + tuple->t_len);
    tuples.resize(MAXALIGN(tuples.size()));
  });
  if (tuples.size() > candidate_cache.capacity() ||
      candidate_cache.outdated_transaction == transaction) {
    return;
  }
  tuples.shrink_to_fit();
  candidate_cache.insert(std::make_shared<Entry>(
      Entry{std::move(key), std::move(relations), std::move(tuples), candidates.stored,
            candidates.column_boxes, candidates.locations, transaction, fetched}));
}

Candidates candidates_from(const Entry& entry, const SpatialTable& places) {
  Rows rows(places.columns);
  pg_call([&] {
    // USAGE on the schema is the one privilege that a statement would check, and the caller has
    // not.
    LookupExplicitNamespace(get_namespace_name(get_rel_namespace(places.relation)),
                            /*missing_ok=*/false);
    TupleTableSlot* slot = MakeSingleTupleTableSlot(places.columns, &TTSOpsMinimalTuple);
    for (std::size_t offset = 0; offset < entry.tuples.size();) {
      auto* tuple = reinterpret_cast<MinimalTuple>(const_cast<char*>(&entry.tuples[offset]));
      tuplestore_puttupleslot(rows.store(),
                              ExecStoreMinimalTuple(tuple, slot, /*shouldFree=*/false));
      offset += MAXALIGN(tuple->t_len);
    }
    ExecDropSingleTupleTableSlot(slot);
  });
  return {std::move(rows), places.column_index, entry.stored, entry.column_boxes, entry.locations};
}

}  // namespace

std::optional<Candidates> cached_or_fetched(const Fetch& fetch, const PlaceQuery& place_query,
                                            const SearchRequest& request, double max_age) {
  if (!is_cacheable(place_query.places.lineage)) return fetch();
  std::vector<Oid> relations = relations_behind(place_query.places);
  // A transaction that already holds its locks would not otherwise process pending invalidations.
  pg_call(AcceptInvalidationMessages);
  std::string key = key_of(place_query, request);
  const SharedEntry entry = candidate_cache.find(key);
  // A negative age means that the clock was put back.
  if (const double age = entry ? entry->age() : -1; age >= 0 && age < max_age) {
    ++candidate_cache.statistics.hits;
    return candidates_from(*entry, place_query.places);
  }
  ++candidate_cache.statistics.misses;
  candidate_cache.erase(key);
  const TimestampTz now = GetCurrentTimestamp();
  std::optional<Candidates> candidates = fetch();
  if (candidates) keep(std::move(key), std::move(relations), *candidates, now);
  NVDD_INVARIANT(candidate_cache.statistics.bytes <= candidate_cache.capacity(),
                 "the cache keeps to nvdd.cache_size");
  return candidates;
}

CacheStatistics cache_statistics() { return candidate_cache.statistics; }

void reset_cache() {
  candidate_cache.trim(0);
  candidate_cache.statistics = {};
}

void set_up_cache() {
  constexpr int kDefaultKilobytes = 16 * 1024;
  pg_call([] {
    DefineCustomIntVariable(
        "nvdd.cache_size", "The most memory that a connection uses for rows kept by max_age.",
        nullptr, &candidate_cache.size_in_kilobytes, kDefaultKilobytes, 0, INT_MAX, PGC_USERSET,
        GUC_UNIT_KB, nullptr,
        [](int kilobytes, void*) { candidate_cache.trim(std::size_t{1024} * kilobytes); }, nullptr);
    watch_catalogs();
  });
  // The catalogs were not watched until now, and this transaction may already have connected to a
  // provider.
  if (IsTransactionState() && has_used_a_foreign_table()) stop_caching_this_transaction();
}

}  // namespace nvdd::pg
