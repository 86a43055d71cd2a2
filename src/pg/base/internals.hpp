// Everything in nvdd that leans on the server's internals, or on the English text of an error.
//
// None of this is promised to extensions, so check each function when a new major version of
// PostgreSQL or PostGIS comes out. Each comment gives the reason, and the test that would notice a
// change. All were checked on PostgreSQL 15 with PostGIS 3.3, 17 with 3.5, and 18 with 3.6.
//
// Two modules lean on other libraries. postgis/stored_layout.hpp reads PostGIS's storage format,
// and checks itself at run time. ogr/gdal_guard.hpp calls GDAL.
#pragma once

#include <cstdint>
#include <string_view>

#include "pg/base/guard.hpp"

extern "C" {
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

// Whether a running statement has the relation open. An executor keeps its relations open from its
// start to its end, and only the relation cache's reference count (`rd_refcnt`) shows that. The
// caller must hold a lock on the relation. Test: test_leaks.py.
bool is_open_in_a_statement(Oid relation);

// Whether this transaction holds exactly this lock. The signature of LockHeldByMe changed in 17.
bool holds_lock(const LOCKTAG& tag, LOCKMODE mode);
bool holds_lock(Oid relation, LOCKMODE mode);

// The plans of the statement that the client sent, as a list of PlannedStmt. Only the global
// ActivePortal knows them. Test: test_leaks.py.
const List* plans_of_client_statement();

// Makes PostgreSQL parse anew the prepared statements that call a function, as it does when the
// function is altered. `function_hash` is the function's hash in the PROCOID cache. The only API,
// ResetPlanCache, would discard every plan of the connection. So the callbacks for that cache are
// called directly. This reads no catalog, and so is safe in an invalidation callback.
// Test: sql/prepared.sql.
void reparse_statements_that_call(std::uint32_t function_hash);

// Random bytes that all connections of this server share, and that no SQL can read. No API offers
// such a secret, so this is the one that PostgreSQL keeps for failed logins. Use it only as the key
// of a hash. Test: test_mirror_operators.py.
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
