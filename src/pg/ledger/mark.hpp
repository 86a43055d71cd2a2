// The mark of a mirror's target: a statement trigger, whose argument names the source.
//
// The trigger survives a crash and a dump, so nvdd deletes rows only from a table that it has
// filled. It also refuses the rows of other writers, and tells the ledger when they delete.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "pg/relations/spatial_table.hpp"

extern "C" {
#include <commands/trigger.h>
}

namespace nvdd::pg {

// The marked table that the relation is, or is a partition of.
std::optional<Oid> mirror_of(Oid relation);

// The name of a marked table's source, as a literal of SQL.
std::string source_of(Oid mirror);

// The mark of one source on a target and its partitions.
struct Mark {
  const SpatialTable& target;
  const std::string& source;
  Oid schema;  // nvdd's own

  bool is_set() const;

  // Throws if the target has rows that may not be this source's. Takes no lock if it is empty.
  void require_settable() const;

  // Throws likewise. Takes the target's write lock, unless the mark is set.
  void set() const;
};

// The body of the trigger.
void guard_mirror(const TriggerData& event);

// While this exists, a refresh is writing the target, and the trigger lets it.
class OwnWrite {
 public:
  explicit OwnWrite(Oid target) : outer_(std::exchange(written_target, target)) {}
  OwnWrite(const OwnWrite&) = delete;
  OwnWrite& operator=(const OwnWrite&) = delete;
  ~OwnWrite() { written_target = outer_; }

  static inline Oid written_target = InvalidOid;

 private:
  Oid outer_;
};

}  // namespace nvdd::pg
