#include "pg/ledger/locks.hpp"

#include <cstdint>
#include <set>
#include <string>

#include "core/base/random.hpp"
#include "pg/base/internals.hpp"

extern "C" {
#include <catalog/pg_class.h>
#include <storage/lock.h>
}

namespace nvdd::pg {
namespace {

// "nv". PostgreSQL's own locks of these two types have 0, 1 or 2 in this field.
constexpr uint16 kOurs = 0x6E76;

LOCKTAG write_lock_of(Oid target) {
  LOCKTAG tag;
  SET_LOCKTAG_OBJECT(tag, MyDatabaseId, RelationRelationId, target, kOurs);
  return tag;
}

// Any role can read pg_locks, so a lock's number is a hash of its tile under a secret key. The
// target is hashed too, or a role could learn the numbers from a mirror of its own.
std::uint32_t lock_number(Oid target, const Box& tile) {
  std::string message = "nvdd tile lock" + std::string(server_secret());
  for (const Oid oid : {MyDatabaseId, target}) {
    message.append(reinterpret_cast<const char*>(&oid), sizeof(oid));
  }
  message.append(reinterpret_cast<const char*>(&tile), sizeof(tile));
  return static_cast<std::uint32_t>(Random(message).fraction() * 0x1p32);
}

// All callers lock in the order of the numbers. Two tiles with one number only share a lock.
std::vector<LOCKTAG> locks_of(Oid target, const std::vector<Tile>& tiles) {
  std::set<std::uint32_t> numbers;
  for (const Tile& tile : tiles) numbers.insert(lock_number(target, tile.box));
  std::vector<LOCKTAG> tags;
  for (const std::uint32_t number : numbers) {
    LOCKTAG tag;
    SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, target, number, kOurs);
    tags.push_back(tag);
  }
  return tags;
}

void acquire(const LOCKTAG& tag) {
  pg_call([&] { LockAcquire(&tag, ExclusiveLock, /*sessionLock=*/false, /*dontWait=*/false); });
}

}  // namespace

void lock_tiles(Oid target, const std::vector<Tile>& tiles) {
  if (holds_lock(write_lock_of(target), ExclusiveLock)) return;
  for (const LOCKTAG& tag : locks_of(target, tiles)) acquire(tag);
}

void unlock_tiles(Oid target, const std::vector<Tile>& tiles) {
  if (holds_lock(write_lock_of(target), ExclusiveLock)) return;
  for (const LOCKTAG& tag : locks_of(target, tiles)) {
    pg_call([&] { LockRelease(&tag, ExclusiveLock, /*sessionLock=*/false); });
  }
}

void lock_for_writing(Oid target) { acquire(write_lock_of(target)); }

bool try_lock_for_tidying() {
  const LOCKTAG tag = write_lock_of(InvalidOid);
  return pg_call([&] {
           return LockAcquire(&tag, ExclusiveLock, /*sessionLock=*/false, /*dontWait=*/true);
         }) != LOCKACQUIRE_NOT_AVAIL;
}

}  // namespace nvdd::pg
