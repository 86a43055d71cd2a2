#include "pg/mirror/refresh.hpp"

#include <algorithm>
#include <optional>

#include "core/base/invariant.hpp"
#include "core/cells/public.hpp"
#include "core/earth/box.hpp"
#include "pg/ledger/locks.hpp"
#include "pg/mirror/fetch.hpp"
#include "pg/mirror/replace.hpp"
#include "pg/mirror/staleness.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/timestamp.h>
}

namespace nvdd::pg {
namespace {

// A fresh tile may be this many levels above the one that is needed. That is 2^32 times its area,
// and the whole Earth is 2^25 default tiles.
constexpr int kMaxLevelsUp = 32;

class Refresh {
 public:
  Refresh(const Pairing& pairing, const Mark& mark, Ledger& ledger, const System& system,
          double max_age)
      : pairing_(pairing),
        mark_(mark),
        ledger_(ledger),
        system_(system),
        max_age_(max_age),
        fingerprint_(fingerprint_of(pairing, Scope::kSourceAndRole)) {}

  std::vector<Tile> stale_among(std::vector<Tile> tiles) {
    if (!mark_.is_set()) return tiles;
    const auto is_done = [&](const Tile& tile) { return was_fetched(tile.box) || is_fresh(tile); };
    tiles.erase(std::remove_if(tiles.begin(), tiles.end(), is_done), tiles.end());
    return tiles;
  }

  // All tiles are fetched before any is written, so that a row that moved between them keeps its
  // key.
  void fetch_and_write(const std::vector<Tile>& tiles) {
    Fetched fetched = fetch_tiles(pairing_, system_, tiles);
    for (const Tile& tile : tiles) fetched_tiles_.push_back(tile.box);
    lock_for_writing(pairing_.target.relation);
    mark_.set();
    write(fetched);
    for (FetchedTile& tile : fetched.tiles) tile.rows.release();
  }

  std::int64_t count() const { return static_cast<std::int64_t>(fetched_tiles_.size()); }

 private:
  bool was_fetched(const Box& tile) const {
    return std::any_of(fetched_tiles_.begin(), fetched_tiles_.end(),
                       [&](const Box& own) { return holds(own, tile); });
  }

  bool is_fresh(Tile tile) const {
    const Box needed = tile.box;
    const auto serves = [&](const LedgerEntry& entry) {
      // A time in the future means that the clock was put back.
      return entry.srid == system_.srid && holds(entry.tile, needed) &&
             entry.fingerprint == fingerprint_ && !TIMESTAMP_IS_NOBEGIN(entry.fetched) &&
             static_cast<double>(began_ - entry.fetched) < max_age_ * USECS_PER_SEC &&
             entry.fetched <= GetCurrentTimestamp();
    };
    // A tile often shares its corner with the one above it, and one look-up finds both.
    std::optional<Point> tried;
    for (int up = 0; up <= kMaxLevelsUp; ++up, tile = parent_of(system_.surface, tile)) {
      if (tried == tile.box.low) continue;
      tried = tile.box.low;
      const std::vector<LedgerEntry> entries = ledger_.at(tile.box.low);
      if (std::any_of(entries.begin(), entries.end(), serves)) return true;
    }
    return false;
  }

  // The tile must be fetched again. It stays known, so that a nightly refresh still visits it.
  void expire(LedgerEntry entry, bool lacks_rows = false) {
    entry.fingerprint = fingerprint_;
    entry.is_complete &= !lacks_rows;
    ledger_.expire(entry);
  }

  // After a change of the set-up, every tile is fetched again. This is the only case in which a
  // refresh reads the whole ledger.
  void settle_void_entries(std::int64_t source_fingerprint) {
    if (ledger_.last_refresh().value_or(source_fingerprint) == source_fingerprint) return;
    for (const LedgerEntry& old : ledger_.all()) expire(old);
  }

  // An entry of another role stays if that role was sent the very same rows. Otherwise two roles
  // that share a target would keep erasing each other's tiles.
  bool is_replaced(const LedgerEntry& old, const FetchedTile& fetched) const {
    if (old.srid != system_.srid) return old.fingerprint != fingerprint_;
    if (old.fingerprint == fingerprint_) return holds(fetched.tile, old.tile);
    if (is_same(old.tile, fetched.tile)) return old.content != fetched.content;
    return holds(fetched.tile, old.tile) || holds(old.tile, fetched.tile);
  }

  // A park that has shrunk out of the fetched tiles is deleted, though another tile may still have
  // it. So the other tiles that it met must be fetched again.
  void expire_tiles_meeting(const Box& deleted, const Fetched& fetched) {
    const Surface& surface = fetched.stored.surface;
    const auto holds_it = [&](const FetchedTile& tile) {
      return holds(column_box_of(tile, surface), deleted);
    };
    if (std::any_of(fetched.tiles.begin(), fetched.tiles.end(), holds_it)) return;
    for (const LedgerEntry& old : ledger_.meeting(surface, deleted)) {
      const bool is_own = old.srid == system_.srid && was_fetched(old.tile);
      if (!is_own && old.is_complete) expire(old, /*lacks_rows=*/true);
    }
  }

  void write(Fetched& fetched) {
    const Surface& surface = fetched.stored.surface;
    const std::int64_t source_fingerprint = fingerprint_of(pairing_, Scope::kSource);
    settle_void_entries(source_fingerprint);
    for (const FetchedTile& tile : fetched.tiles) {
      for (const LedgerEntry& old : ledger_.meeting(surface, column_box_of(tile, surface))) {
        const bool is_covered = old.srid == system_.srid && holds(tile.tile, old.tile);
        if (is_covered && is_replaced(old, tile)) {
          ledger_.remove(old);
        } else if (is_replaced(old, tile)) {
          expire(old);
        }
      }
    }
    replace_rows(pairing_, fetched,
                 [&](const Box& deleted) { expire_tiles_meeting(deleted, fetched); });
    for (const FetchedTile& tile : fetched.tiles) {
      ledger_.add({system_.srid, tile.tile, column_box_of(tile, surface), fingerprint_, began_,
                   /*is_complete=*/true, tile.content});
    }
    ledger_.set_last_refresh(source_fingerprint);
  }

  const Pairing& pairing_;
  const Mark& mark_;
  Ledger& ledger_;
  System system_;
  double max_age_;
  std::int64_t fingerprint_;
  TimestampTz began_ = GetCurrentTimestamp();
  std::vector<Box> fetched_tiles_;
};

}  // namespace

std::int64_t refresh(const Pairing& pairing, const Mark& mark, Ledger& ledger, const System& system,
                     const std::vector<Tile>& tiles, double max_age) {
  NVDD_INVARIANT(std::all_of(tiles.begin(), tiles.end(),
                             [&](const Tile& tile) {
                               const Point middle = 0.5 * (tile.box.low + tile.box.high);
                               return is_same(tile.box,
                                              cell_at_level(system.surface, middle, tile.level));
                             }),
                 "a provider is asked only for whole public cells");
  mark.require_settable();
  Refresh refresh(pairing, mark, ledger, system, max_age);
  const std::vector<Tile> locked = refresh.stale_among(tiles);
  if (locked.empty()) return 0;
  lock_tiles(pairing.target.relation, locked);
  // Whoever had those locks may have fetched the tiles. And a write may make a neighbour stale.
  std::vector<Tile> stale;
  while (!(stale = refresh.stale_among(tiles)).empty()) refresh.fetch_and_write(stale);
  if (refresh.count() > 0) {
    ledger.forget_dropped_targets();
  } else {
    unlock_tiles(pairing.target.relation, locked);
  }
  return refresh.count();
}

}  // namespace nvdd::pg
