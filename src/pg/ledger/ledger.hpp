// Records which tiles of a target were fetched, and when. The table is
// nvdd_internal.nvdd_mirror_ledger.
//
// The ledger says where people have been, so no user may read it. It is therefore read and written
// here directly, without SQL. It is never dumped, and it changes in the same transaction as the
// target's rows.
//
// Anyone may read. A writer must first take the target's write lock, from locks.hpp.
#pragma once

#include <cfloat>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/earth/box.hpp"
#include "core/search/mirror_tiles.hpp"
#include "pg/base/guard.hpp"

extern "C" {
#include <datatype/timestamp.h>
#include <storage/itemptr.h>
#include <utils/snapmgr.h>
}

namespace nvdd::pg {

inline constexpr const char* kLedgerSchema = "nvdd_internal";
inline constexpr const char* kLedgerTable = "nvdd_mirror_ledger";

// The column box of a tile that has the whole source.
inline Box everywhere_on(const Surface& surface) {
  return surface.on_earth() ? kWholeGlobe : Box{{-FLT_MAX, -FLT_MAX}, {FLT_MAX, FLT_MAX}};
}

struct LedgerEntry {
  std::int32_t srid;  // of the tile
  Box tile;
  Box column_box;            // a box around the tile, in the system of the rows
  std::int64_t fingerprint;  // of the source, and of the role that read it; see staleness.hpp
  TimestampTz fetched;       // -infinity for a tile that is known but must be fetched again
  bool is_complete;          // whether the target still has all that was fetched
  std::int64_t content = 0;  // a hash of the tile's rows, or 0 if none was computed
  ItemPointerData row = {};
};

class Ledger {
 public:
  // Each read takes its snapshot from `snapshot_of`.
  explicit Ledger(Oid target, Snapshot (*snapshot_of)() = GetTransactionSnapshot);

  // The entries whose tile has this south-west corner.
  std::vector<LedgerEntry> at(Point corner) const;
  // The entries whose column box meets a box of the rows' system.
  std::vector<LedgerEntry> meeting(const Surface& surface, const Box& box) const;
  // Every entry of the target. An ordinary refresh must not call this.
  std::vector<LedgerEntry> all() const;

  // The source's fingerprint at the last refresh.
  // Throws if a refresh has committed that this transaction's snapshot cannot see. Its rows would
  // be added a second time.
  std::optional<std::int64_t> last_refresh() const;
  void set_last_refresh(std::int64_t fingerprint);

  void add(const LedgerEntry& entry);
  void remove(const LedgerEntry& entry);

  // Writes the entry anew, as one that must be fetched again.
  void expire(LedgerEntry entry);

  // For a target from which someone else has deleted rows. Unless `keeps_list`, its tiles are also
  // forgotten.
  void note_lost_rows(bool keeps_list);
  void forget_dropped_targets();

 private:
  Oid table_;
  Oid by_corner_;
  Oid by_column_box_;
  Oid target_;
  Snapshot (*snapshot_of_)();
};

}  // namespace nvdd::pg
