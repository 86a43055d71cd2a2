// The calls that differ between the major versions of PostgreSQL, in one form for all of them.
#pragma once

#include "pg/base/postgres.hpp"

extern "C" {
#include <access/tableam.h>
#include <access/tupdesc.h>
#include <executor/executor.h>
}

namespace nvdd::pg {

// Call this on each tuple descriptor that nvdd has made or changed, before it is used.
inline TupleDesc finalized(TupleDesc columns) {
#if PG_VERSION_NUM >= 190000
  TupleDescFinalize(columns);
#endif
  return columns;
}

inline TableScanDesc begin_whole_scan(Relation table, Snapshot snapshot) {
#if PG_VERSION_NUM >= 190000
  return table_beginscan(table, snapshot, 0, nullptr, SO_NONE);
#else
  return table_beginscan(table, snapshot, 0, nullptr);
#endif
}

// Through a view, this is the view's owner.
inline Oid user_of_scan(const ForeignScanState& scan) {
  const auto& plan = *reinterpret_cast<const ForeignScan*>(scan.ss.ps.plan);
#if PG_VERSION_NUM >= 160000
  const Oid owner = plan.checkAsUser;
#else
  const Oid owner = exec_rt_fetch(plan.scan.scanrelid, scan.ss.ps.state)->checkAsUser;
#endif
  return owner != InvalidOid ? owner : GetUserId();
}

// A callback of PostgreSQL's walkers of trees.
template <typename Item>
auto as_walker(bool (*visit)(Item*, void*)) {
#if PG_VERSION_NUM >= 160000
  return visit;
#else
  return reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(visit));
#endif
}

}  // namespace nvdd::pg
