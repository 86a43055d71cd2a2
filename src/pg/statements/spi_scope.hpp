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

#include <memory>
#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "pg/base/guard.hpp"
#include "pg/base/settings.hpp"
#include "pg/ogr/gdal_guard.hpp"

extern "C" {
#include <executor/spi.h>
#include <utils/resowner.h>
#include <utils/snapshot.h>
}

namespace nvdd::pg {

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

  // Notes foreign tables that this scope may read, of wrappers other than postgres_fdw.
  void expect_foreign_tables(const std::vector<Oid>& tables);
  // The guard for those tables, which is made at its first use. Null if none is of ogr_fdw.
  GdalGuard* gdal_guard();

  // The setting that restores the caller's own search_path, for the caller's views and policies.
  Setting callers_path() const { return {"search_path", callers_path_}; }

 private:
  SpiScope();
  void release_snapshot();

  static inline SpiScope* innermost_scope = nullptr;
  SpiScope* outer_;
  ResourceOwner owner_;
  const char* callers_path_ = nullptr;
  std::string path_with_postgis_;
  Snapshot renewed_ = nullptr;
  std::vector<Oid> unguarded_tables_;
  std::unique_ptr<GdalGuard> gdal_guard_;
  bool allows_statements_ = true;
  bool has_waited_ = false;
  bool is_frozen_ = false;
  bool has_outdated_snapshot_ = false;
};

// Whether the row was written by another transaction that the snapshot cannot see.
bool is_too_new(const HeapTupleData& row, Snapshot snapshot);

// The error "<what> while this statement ran", whose SQLSTATE asks for a retry.
Error try_again(const std::string& what);

}  // namespace nvdd::pg
