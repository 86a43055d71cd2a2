#include "pg/statements/spi_scope.hpp"

#include <algorithm>
#include <utility>

#include "pg/base/internals.hpp"
#include "pg/postgis/catalog.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <storage/lmgr.h>
#include <utils/snapmgr.h>
#include <utils/syscache.h>
}

namespace nvdd::pg {
namespace {

// TRUNCATE, a rewrite, a refresh, ATTACH and a replaced view all write the relation's catalog row.
bool has_changed_since(Snapshot snapshot, Oid relation) {
  HeapTuple row = pg_call([&] { return SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(relation)); });
  return row != nullptr && is_too_new(*row, snapshot);
}

}  // namespace

SpiScope::SpiScope() : outer_(innermost_scope), owner_(CurrentResourceOwner) {
  if (path_with_catalog_first() != nullptr) {
    callers_path_ = pg_call([] { return pstrdup(namespace_search_path); });
  }
  innermost_scope = this;
}

bool SpiScope::lock(Oid relation) {
  return pg_call([&] {
    if (!ConditionalLockRelationOid(relation, AccessShareLock)) {
      has_waited_ = true;
      LockRelationOid(relation, AccessShareLock);
    }
    return SearchSysCacheExists1(RELOID, ObjectIdGetDatum(relation));
  });
}

bool SpiScope::refresh_snapshot_for(const std::vector<Oid>& relations) {
  if (is_frozen_) return false;
  const auto is_newer = [&](Oid relation) { return has_changed_since(snapshot(), relation); };
  if (!std::exchange(has_waited_, false) &&
      std::none_of(relations.begin(), relations.end(), is_newer)) {
    return false;
  }
  has_outdated_snapshot_ = IsolationUsesXactSnapshot();
  if (has_outdated_snapshot_) return false;
  release_snapshot();
  renewed_ = register_fresh_snapshot(owner_);
  return true;
}

Snapshot SpiScope::snapshot() const { return renewed_ != nullptr ? renewed_ : GetActiveSnapshot(); }

void SpiScope::expect_foreign_tables(const std::vector<Oid>& tables) {
  unguarded_tables_.insert(unguarded_tables_.end(), tables.begin(), tables.end());
}

GdalGuard* SpiScope::gdal_guard() {
  if (!gdal_guard_ && !unguarded_tables_.empty()) {
    gdal_guard_ = GdalGuard::for_tables(std::exchange(unguarded_tables_, {}));
    // ogr_fdw looks for PostGIS in search_path. If it is not there, every geometry comes back NULL.
    if (gdal_guard_) {
      const std::string path = callers_path_ != nullptr ? callers_path_ : namespace_search_path;
      path_with_postgis_ = path + (path.empty() ? "" : ", ") + postgis_schema();
      callers_path_ = path_with_postgis_.c_str();
    }
  }
  return gdal_guard_.get();
}

void SpiScope::release_snapshot() {
  pg_call([&] { UnregisterSnapshotFromOwner(std::exchange(renewed_, nullptr), owner_); });
}

bool is_too_new(const HeapTupleData& row, Snapshot snapshot) {
  const TransactionId writer = HeapTupleHeaderGetXmin(row.t_data);
  return pg_call([&] {
    return !TransactionIdIsCurrentTransactionId(writer) && XidInMVCCSnapshot(writer, snapshot);
  });
}

Error try_again(const std::string& what) {
  return {kTryAgain, what + " while this statement ran", "Try the transaction again."};
}

}  // namespace nvdd::pg
