#include "pg/mirror/transaction_watch.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "pg/foreign/foreign_tables.hpp"

extern "C" {
#include <access/xact.h>
#include <executor/executor.h>
}

namespace nvdd::pg {
namespace {

struct TransactionWatch {
  bool is_installed = false;
  ExecutorStart_hook_type next_hook = nullptr;
  int running_mirrors = 0;
  // Each warning is given once in a connection.
  bool has_warned_of_read = false;
  bool has_warned_of_rollback = false;
  // These two are of the current transaction.
  bool has_fetched = false;
  std::vector<Oid> timed_targets;
} transaction_watch;

// PostgreSQL calls the functions below directly, so they hold nothing that has a destructor.

bool reads_timed_target(const PlannedStmt& statement) {
  const std::vector<Oid>& targets = transaction_watch.timed_targets;
  for (int i = 0; i < list_length(statement.rtable); ++i) {
    const Oid relation = static_cast<const RangeTblEntry*>(list_nth(statement.rtable, i))->relid;
    if (std::find(targets.begin(), targets.end(), relation) != targets.end()) return true;
  }
  return false;
}

void on_statement(QueryDesc* query, int flags) {
  TransactionWatch& watch = transaction_watch;
  if (!watch.timed_targets.empty() && watch.running_mirrors == 0 && !watch.has_warned_of_read &&
      reads_timed_target(*query->plannedstmt)) {
    watch.has_warned_of_read = true;
    ereport(WARNING, errmsg("a mirror is being read in the transaction that fetched it"),
            errhint("The provider sees when the transaction ends, so it could time this query. "
                    "Commit after nvdd_mirror."));
  }
  (watch.next_hook != nullptr ? watch.next_hook : standard_ExecutorStart)(query, flags);
}

void on_transaction_end(XactEvent event, void* /*argument*/) {
  TransactionWatch& watch = transaction_watch;
  if (event != XACT_EVENT_COMMIT && event != XACT_EVENT_ABORT && event != XACT_EVENT_PREPARE) {
    return;
  }
  watch.timed_targets.clear();
  if (std::exchange(watch.has_fetched, false) && event == XACT_EVENT_ABORT &&
      !std::exchange(watch.has_warned_of_rollback, true)) {
    ereport(WARNING, errmsg("the rows that nvdd_mirror fetched were rolled back"),
            errhint("Commit after nvdd_mirror, or a search of the target will not find them."));
  }
}

}  // namespace

MirrorCall::MirrorCall() { ++transaction_watch.running_mirrors; }

MirrorCall::~MirrorCall() { --transaction_watch.running_mirrors; }

void MirrorCall::note_fetch(const Pairing& pairing) {
  TransactionWatch& watch = transaction_watch;
  if (!watch.is_installed) {
    pg_call([] { RegisterXactCallback(on_transaction_end, nullptr); });
    watch.next_hook = std::exchange(ExecutorStart_hook, on_statement);
    watch.is_installed = true;
  }
  watch.has_fetched = true;
  // Other wrappers have ended their requests by now, and do not tell the provider of a commit.
  const std::vector<Oid>& remote = pairing.source.places.lineage.remote;
  const auto sees_commit = [](Oid table) {
    return wrapper_of_server(server_of(table)) == Wrapper::kPostgres;
  };
  std::vector<Oid>& targets = watch.timed_targets;
  if (std::any_of(remote.begin(), remote.end(), sees_commit) &&
      std::find(targets.begin(), targets.end(), pairing.target.relation) == targets.end()) {
    targets.push_back(pairing.target.relation);
  }
}

}  // namespace nvdd::pg
