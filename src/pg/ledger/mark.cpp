#include "pg/ledger/mark.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

#include "pg/base/versions.hpp"
#include "pg/ledger/ledger.hpp"
#include "pg/ledger/locks.hpp"
#include "pg/statements/execute.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <access/relation.h>
#include <access/tableam.h>
#include <catalog/partition.h>
#include <storage/lmgr.h>
#include <utils/inval.h>
#include <utils/rel.h>
}

namespace nvdd::pg {
namespace {

constexpr const char* kTrigger = "nvdd_mirror";
constexpr const char* kFunction = "_nvdd_guard_mirror";

// The name of the source, or null if the relation has no mark. An empty name adopts any source.
const char* source_marked_on(Oid relation_id) {
  return pg_call([&] {
    Relation relation = relation_open(relation_id, AccessShareLock);
    const char* source = nullptr;
    for (int i = 0; relation->trigdesc != nullptr && i < relation->trigdesc->numtriggers; ++i) {
      const Trigger& trigger = relation->trigdesc->triggers[i];
      if (std::strcmp(trigger.tgname, kTrigger) != 0) continue;
      source = trigger.tgnargs > 0 ? pstrdup(trigger.tgargs[0]) : "";
    }
    relation_close(relation, NoLock);
    return source;
  });
}

bool has_mark(Oid relation, const std::string& source) {
  const char* marked = source_marked_on(relation);
  return marked != nullptr && marked == source;
}

bool has_row(Oid relation) {
  return pg_call([&] {
    if (get_rel_relkind(relation) != RELKIND_RELATION) return false;
    Relation table = relation_open(relation, NoLock);
    TupleTableSlot* row = table_slot_create(table, nullptr);
    Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
    TableScanDesc scan = begin_whole_scan(table, snapshot);
    const bool found = table_scan_getnextslot(scan, ForwardScanDirection, row);
    ExecDropSingleTupleTableSlot(row);
    table_endscan(scan);
    UnregisterSnapshot(snapshot);
    relation_close(table, NoLock);
    return found;
  });
}

std::string marking(Oid relation, const std::string& source, Oid schema) {
  return std::string("CREATE OR REPLACE TRIGGER ") + kTrigger +
         " BEFORE INSERT OR DELETE OR TRUNCATE ON " + qualified_name(relation) +
         " EXECUTE FUNCTION " + pg_call([&] {
           return psprintf("%s(%s);",
                           quote_qualified_identifier(get_namespace_name(schema), kFunction),
                           quote_literal_cstr(source.c_str()));
         });
}

}  // namespace

std::optional<Oid> mirror_of(Oid relation) {
  if (source_marked_on(relation) == nullptr) return std::nullopt;
  for (const Oid parent : oids_of(pg_call([&] { return get_partition_ancestors(relation); }))) {
    if (source_marked_on(parent) != nullptr) relation = parent;
  }
  return relation;
}

std::string source_of(Oid mirror) {
  const char* source = source_marked_on(mirror);
  return pg_call([&] { return quote_literal_cstr(*source != '\0' ? source : "the source"); });
}

bool Mark::is_set() const {
  pg_call(AcceptInvalidationMessages);
  const std::vector<Oid>& parts = target.lineage.relations;
  return std::all_of(parts.begin(), parts.end(), [&](Oid part) { return has_mark(part, source); });
}

void Mark::require_settable() const {
  const std::vector<Oid>& parts = target.lineage.relations;
  if (!is_set() && std::any_of(parts.begin(), parts.end(), has_row)) set();
}

void Mark::set() const {
  if (is_set()) return;
  lock_for_writing(target.relation);
  pg_call(AcceptInvalidationMessages);
  for (const Oid part : target.lineage.relations) {
    if (has_mark(part, source)) continue;
    // No one may add a row between the look and the mark.
    pg_call([&] { LockRelationOid(part, ShareRowExclusiveLock); });
    const char* marked = source_marked_on(part);
    if (marked == nullptr || *marked != '\0') {
      if (has_row(part)) {
        throw Error(
            kWrongSetUp,
            qualified_name(part) + (marked == nullptr
                                        ? " has rows that nvdd_mirror did not mark as its own"
                                        : " is a mirror of " + std::string(marked)),
            "A refresh would delete them, so mirror into an empty table. If they did come "
            "from this source, as after a restore of an old dump, its owner can adopt them: " +
                marking(part, source, schema));
      }
      Ledger(target.relation).note_lost_rows(/*keeps_list=*/part != target.relation);
    }
    execute_as_owner_of(part, marking(part, source, schema), {}, nullptr);
  }
}

void guard_mirror(const TriggerData& event) {
  const Oid relation = RelationGetRelid(event.tg_relation);
  const Oid target = mirror_of(relation).value_or(relation);
  if (target == OwnWrite::written_target) return;
  if (TRIGGER_FIRED_BY_INSERT(event.tg_event)) {
    const std::string name = qualified_name(relation);
    throw Error(
        kWrongSetUp, name + " is a mirror, so a refresh would delete other rows",
        "Keep your own rows in another table. To make this one an ordinary table, run: DROP "
        "TRIGGER nvdd_mirror ON " +
            name + ";");
  }
  lock_for_writing(target);
  // To truncate the target is how its owner starts over.
  const bool starts_over = TRIGGER_FIRED_BY_TRUNCATE(event.tg_event) && relation == target;
  Ledger(target).note_lost_rows(/*keeps_list=*/!starts_over);
}

}  // namespace nvdd::pg
