// The calls that differ between the major versions of PostgreSQL, in one form for all of them.
#pragma once

#include "pg/base/postgres.hpp"

extern "C" {
#include <access/tableam.h>
#include <access/tupdesc.h>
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

}  // namespace nvdd::pg
