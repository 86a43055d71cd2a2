// The locks of the mirror. A caller that writes holds them to the end of its transaction, so
// that whoever waited sees what was written. No command of PostgreSQL takes any of them.
//
// A refresh locks its tiles, fetches them, and only then takes the target's write lock. So a caller
// waits for a provider only if someone is fetching a tile that it needs too. Readers, and callers
// whose tiles are fresh, take no lock.
#pragma once

#include <vector>

#include "core/search/mirror_tiles.hpp"
#include "pg/base/guard.hpp"

namespace nvdd::pg {

// Does nothing if this transaction already holds the target's write lock. The holder of a tile may
// be waiting for that lock, and the two would deadlock. At worst, a tile is then fetched twice.
void lock_tiles(Oid target, const std::vector<Tile>& tiles);
// For a caller that waited for the tiles, and then found them fresh. If it kept their locks, its
// next call would take more locks out of order.
void unlock_tiles(Oid target, const std::vector<Tile>& tiles);

void lock_for_writing(Oid target);

// One connection at a time removes the entries of dropped targets, and no other waits to do so.
bool try_lock_for_tidying();

}  // namespace nvdd::pg
