// The context in which one SQL function reads tables: an SPI connection, a snapshot and a
// search_path.
//
//   SpiScope::run([&] {
//     const SpatialTable places = SpatialTable::open(...);
//     Rows rows = Cursor(...).finish();
//   });
//
// A plain query locks its tables before it takes its snapshot. A function is given its snapshot
// first. Through that older snapshot, a table that was reloaded in between looks empty. So when a
// scope finds a table that is newer than its snapshot, it takes a new one, provided that it has not
// read a row yet.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "pg/base/guard.hpp"
#include "pg/base/settings.hpp"
#include "pg/statements/wrapper_guard.hpp"

extern "C" {
#include <executor/spi.h>
#include <utils/resowner.h>
#include <utils/snapshot.h>
}

namespace nvdd::pg {

struct ProviderCall;

class SpiScope {
 public:
  // Runs `work` with SPI connected. Memory that it allocates is freed on return.
  template <typename Work>
  static void run(Work work) {
    SpiScope scope;
    with_catalog_first([&] {
      pg_call(SPI_connect);
      work();
      return pg_call(SPI_finish);
    });
    scope.release_snapshot();
  }
  // Scopes nest when a view or a policy calls nvdd. This is the innermost one.
  static SpiScope& current() { return *innermost_scope; }
  // The same, or null outside nvdd's functions.
  static SpiScope* innermost() { return innermost_scope; }

  SpiScope(const SpiScope&) = delete;
  SpiScope& operator=(const SpiScope&) = delete;
  ~SpiScope() { innermost_scope = outer_; }

  // Takes the lock that a SELECT would. Returns false if the relation has been dropped.
  bool lock(Oid relation);
  // Takes a new snapshot if one of these locked relations is newer than the current snapshot, or if
  // a lock had to be waited for. Returns whether it did.
  bool refresh_snapshot_for(const std::vector<Oid>& relations);
  // Keeps the snapshot from changing again, so that all rows are read as of one moment.
  void freeze_snapshot() { is_frozen_ = true; }
  // Whether a new snapshot was needed, but the isolation level forbade it.
  bool has_outdated_snapshot() const { return has_outdated_snapshot_; }
  Snapshot snapshot() const;

  // Called when the user's position is about to meet the fetched rows. From then on, anything that
  // a provider heard could depend on the position, so no statement may be opened.
  void forbid_statements() { allows_statements_ = false; }
  bool allows_statements() const { return allows_statements_; }

  // Making a guard loads a wrapper's library. So it is put off until a statement is opened, which a
  // call that finds its rows in a mirror never does. `make` may return null.
  using MakeGuard = std::function<std::unique_ptr<WrapperGuard>()>;
  void guard_with(MakeGuard make) { make_guard_ = std::move(make); }
  WrapperGuard* wrapper_guard();

  // The setting that restores the caller's own search_path, for the caller's views and policies.
  Setting callers_path() const { return {"search_path", callers_path_}; }

  // These two are how a search speaks to the wrapper's scans; see search/provider_search.hpp.
  struct Caller {
    EState* executor = nullptr;  // of the statement that called the search
    bool only_collects = false;  // that statement is starting, and only asks what it will need
    bool is_outside_from = false;
  } caller;
  ProviderCall* provider_call = nullptr;

 private:
  SpiScope();
  void release_snapshot();

  static inline SpiScope* innermost_scope = nullptr;
  SpiScope* outer_;
  ResourceOwner owner_;
  const char* callers_path_ = nullptr;
  std::string guarded_path_;
  Snapshot renewed_ = nullptr;
  MakeGuard make_guard_;
  std::unique_ptr<WrapperGuard> wrapper_guard_;
  bool allows_statements_ = true;
  bool has_waited_ = false;
  bool is_frozen_ = false;
  bool has_outdated_snapshot_ = false;
};

// The error "<what> while this statement ran", whose SQLSTATE asks for a retry.
Error try_again(const std::string& what);

}  // namespace nvdd::pg
