// Everything in nvdd that leans on the server's internals, or on the English text of an error.
//
// None of this is promised to extensions, so check each function when a new major version of
// PostgreSQL or PostGIS comes out. Each comment gives the reason, and the test that would notice a
// change. docs/install.md lists the versions that were tested. Calls that only changed their form
// are in versions.hpp.
//
// These uses cannot be wrapped in a function here, and are in the files that are named:
//
// - ledger/ledger.cpp scans its own table with systable_beginscan, which is meant for catalogs.
// - ledger/locks.cpp makes lock tags with a field that PostgreSQL's own locks do not use.
// - mirror/references.cpp and ledger/mark.cpp look among a relation's triggers (`trigdesc`).
// - mirror/session_dependence.cpp reads a relation's row policies (`rd_rsdesc`).
// - statements/execute.cpp changes the user as a foreign key's check does, and describes an
//   ephemeral relation by hand.
// - statements/spi_scope.cpp and base/settings.cpp read the global `namespace_search_path`.
//   spi_scope.cpp and mirror/staleness.cpp take a catalog row's xmin for the time of a change.
// - statements/tree_walk.cpp and sources/plan_checks.cpp read plan trees. relations/locking.cpp
//   finds the caller's plan in its executor state.
// - wrapper/statement_start.cpp sets ExecutorRun_hook. wrapper/outer_rows.cpp runs parts of a plan
//   ahead of time, and sets the parameters that a nested loop would.
// - ogr/gdal_guard.cpp reads the statement's timer, and the flags of a pending cancel.
//
// Two modules lean on other libraries. postgis/stored_layout.hpp reads PostGIS's storage format,
// and checks itself at run time. ogr/gdal_guard.hpp calls GDAL.
#pragma once

#include <cstdint>
#include <string_view>

#include "pg/base/guard.hpp"

extern "C" {
#include <executor/spi.h>
#include <nodes/parsenodes.h>
#include <nodes/plannodes.h>
#include <storage/lock.h>
#include <utils/resowner.h>
#include <utils/snapshot.h>
}

namespace nvdd::pg {

// Returns the query that the planner would put in the place of a function in FROM, or null if it
// would call the function. Real planning would show the same, but could contact a provider. So the
// planner's inliner is called with a hand-made PlannerInfo, of which it reads only `glob`.
// Test: test_leaks.py.
const Query* inlined_body(RangeTblEntry function_call);

// Registers a snapshot that sees what other transactions have committed by now, but not what the
// calling statement itself writes. No API makes one, so the command id (`curcid`) of a registered
// copy is set back. Test: test_concurrency.py.
Snapshot register_fresh_snapshot(ResourceOwner owner);

// Whether the row was written by another transaction that the snapshot cannot see. This reads the
// row's header, and calls XidInMVCCSnapshot. Test: test_concurrency.py.
bool is_too_new(const HeapTupleData& row, Snapshot snapshot);

// SPI shows neither the plan nor the columns of a cursor, nor the rewritten queries of a statement.
// These three read them from the server's structures. Test: test_leaks.py.
const PlannedStmt& plan_of(Portal cursor);
TupleDesc copy_of_columns(Portal cursor);
const List* queries_of(SPIPlanPtr statement);
// SPI would copy all rows into memory first, so this runs the portal itself. It destroys the
// receiver. Call it inside pg_call. Test: test_backend.py.
void fetch_from(Portal cursor, long count, DestReceiver* receiver);

// These write a table and its indexes with the functions that are meant for catalogs. So no grant,
// policy or trigger applies. Test: test_mirror.py.
void insert_row_directly(Oid table, Datum* values, bool* nulls);
void delete_row_directly(Oid table, ItemPointerData row);

// Whether this transaction holds exactly this lock. The signature of LockHeldByMe changed in 17.
bool holds_lock(const LOCKTAG& tag, LOCKMODE mode);

// Makes PostgreSQL parse anew the prepared statements that call a function, as it does when the
// function is altered. `function_hash` is the function's hash in the PROCOID cache. The only API,
// ResetPlanCache, would discard every plan of the connection. So the callbacks for that cache are
// called directly. This reads no catalog, and so is safe in an invalidation callback.
// Test: sql/prepared.sql.
void reparse_statements_that_call(std::uint32_t function_hash);

// Random bytes that all connections of this server share, and that no SQL can read. No API offers
// such a secret, so this is the one that PostgreSQL keeps for failed logins. Use it only as the key
// of a hash. Test: test_mirror_locks.py.
std::string_view server_secret();

// These three errors all have the SQLSTATE XX000, so only their text tells them apart. None of the
// texts is translated.

// A GiST scan gave up, because a geography's box was farther than the geography itself.
// Test: sql/awkward.sql.
bool is_index_order_error(const ErrorData& error);
// PostGIS compared two geometries of different SRIDs. Test: sql/faults.sql.
bool is_mixed_srid_error(const ErrorData& error);
// ST_Transform was given a point outside the domain of a projection. It is false if PROJ has no way
// at all between two systems, which the user must hear of. Test: sql/awkward.sql.
bool is_transform_domain_error(const ErrorData& error);

}  // namespace nvdd::pg
