// Records which tiles of a target were fetched, and when. The table is
// nvdd_internal.nvdd_mirror_ledger.
//
// The ledger says where people have been, so no user may read it. It is therefore read and written
// here directly, without SQL. It is unlogged and never dumped, and it changes in the same
// transaction as the target's rows.
//
// Anyone may read. A writer must first take the target's write lock, from locks.hpp.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/search/mirror_tiles.hpp"
#include "pg/base/guard.hpp"

extern "C" {
#include <datatype/timestamp.h>
#include <storage/itemptr.h>
}

namespace nvdd::pg {

inline constexpr const char* kLedgerSchema = "nvdd_internal";
inline constexpr const char* kLedgerTable = "nvdd_mirror_ledger";

// A row of the target that vouches for its tile; see sentinels.hpp.
struct Sentinel {
  Point vertex;  // the first of its place
  Oid table;     // the target, or the partition that had the row
  ItemPointerData address;
};

struct LedgerEntry {
  std::int32_t srid;  // of the tile
  Box tile;
  Box column_box;            // a box around the tile, in the system of the rows
  std::int64_t fingerprint;  // of the source, and of the role that read it; see staleness.hpp
  TimestampTz fetched;       // -infinity for a tile that is known but must be fetched again
  bool had_rows;             // whether the target had any rows afterwards
  std::int64_t content = 0;  // a hash of the tile's rows, or 0 if none was computed
  std::vector<Sentinel> sentinels = {};
  ItemPointerData row = {};
};

// One extra row for each target, which describes its last refresh.
struct LastRefresh {
  std::int64_t fingerprint;  // of the source alone
  bool had_rows;
};

class Ledger {
 public:
  explicit Ledger(Oid target);

  // The entries whose tile has this south-west corner.
  std::vector<LedgerEntry> at(Point corner) const;
  // The entries whose column box meets a box of the rows' system.
  std::vector<LedgerEntry> meeting(const Surface& surface, const Box& box) const;
  // Every entry of the target. An ordinary refresh must not call this.
  std::vector<LedgerEntry> all() const;

  // Whether the target has been refreshed since the ledger was last emptied.
  bool knows_target() const;
  // Throws if a refresh has committed that this transaction's snapshot cannot see. Its rows would
  // be added a second time.
  std::optional<LastRefresh> last_refresh() const;
  void set_last_refresh(const LastRefresh& refresh);

  void add(const LedgerEntry& entry);
  void remove(const LedgerEntry& entry);
  void forget_dropped_targets();

 private:
  Oid table_;
  Oid by_corner_;
  Oid by_column_box_;
  Oid target_;
};

}  // namespace nvdd::pg
