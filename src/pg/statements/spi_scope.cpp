#include "pg/statements/spi_scope.hpp"

#include <algorithm>
#include <utility>

#include "pg/base/internals.hpp"

extern "C" {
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

WrapperGuard* SpiScope::wrapper_guard() {
  if (!wrapper_guard_ && make_guard_) {
    wrapper_guard_ = std::exchange(make_guard_, nullptr)();
    if (wrapper_guard_) {
      guarded_path_ = wrapper_guard_->search_path(callers_path_ != nullptr ? callers_path_
                                                                           : namespace_search_path);
      callers_path_ = guarded_path_.c_str();
    }
  }
  return wrapper_guard_.get();
}

void SpiScope::release_snapshot() {
  pg_call([&] { UnregisterSnapshotFromOwner(std::exchange(renewed_, nullptr), owner_); });
}

Error try_again(const std::string& what) {
  return {kTryAgain, what + " while this statement ran", "Try the transaction again."};
}

}  // namespace nvdd::pg
