#include "pg/statements/cursor.hpp"

#include <algorithm>
#include <list>
#include <memory>
#include <utility>

#include "core/base/invariant.hpp"
#include "pg/base/internals.hpp"
#include "pg/statements/tree_walk.hpp"

extern "C" {
#include <jit/jit.h>
#include <utils/snapmgr.h>
}

namespace nvdd::pg {
namespace {

// A search uses up to four statements for each table, role and shape of `match`. So this serves
// about 16 such combinations. A statement that drops out is only prepared again.
constexpr std::size_t kMaxStatements = 64;

struct Saved {
  std::string key;
  SPIPlanPtr plan;
};

// Planning can run a function that searches too. Sharing keeps that search from freeing the
// statement that is being planned.
using Statement = std::shared_ptr<Saved>;

std::list<Statement> saved_statements;  // the most recently used first

// Returns a saved statement for this SQL, preparing it if need be. PostgreSQL itself keeps a saved
// statement valid when tables, policies or search_path change.
Statement prepared(const std::string& sql, const Parameters& parameters, Planning planning) {
  std::vector<Oid> types;
  for (const ParamExternData& parameter : parameters.list()) types.push_back(parameter.ptype);
  const auto count = static_cast<int>(types.size());
  types.insert(types.end(),
               {GetUserId(), planning.plan, planning.orders_by_index, planning.may_stop_early});
  std::string key = sql + '\0';
  key.append(reinterpret_cast<const char*>(types.data()), types.size() * sizeof(Oid));

  const auto found = std::find_if(saved_statements.begin(), saved_statements.end(),
                                  [&](const Statement& saved) { return saved->key == key; });
  if (found != saved_statements.end()) {
    saved_statements.splice(saved_statements.begin(), saved_statements, found);
    return *found;
  }
  SPIPlanPtr plan = pg_call([&] {
    const int plans =
        planning.plan == Planning::kGeneric ? CURSOR_OPT_GENERIC_PLAN : CURSOR_OPT_CUSTOM_PLAN;
    SPIPlanPtr fresh =
        SPI_prepare_cursor(sql.c_str(), count, types.data(), CURSOR_OPT_NO_SCROLL | plans);
    SPI_keepplan(fresh);
    return fresh;
  });
  saved_statements.push_front(std::make_shared<Saved>(Saved{std::move(key), plan}));
  while (saved_statements.size() > kMaxStatements && saved_statements.back().use_count() == 1) {
    SPIPlanPtr oldest = saved_statements.back()->plan;
    saved_statements.pop_back();
    pg_call([&] { SPI_freeplan(oldest); });
  }
  return saved_statements.front();
}

// Like pg_call, for work in which PostgreSQL may call a foreign data wrapper.
template <typename Work>
void call_wrappers(Work work) {
  WrapperGuard* guard = SpiScope::current().wrapper_guard();
  return guard != nullptr ? guard->call(work) : pg_call(work);
}

}  // namespace

std::string Parameters::add(Oid type, Datum value) {
  const uint16 flags = becomes_constant ? PARAM_FLAG_CONST : 0;
  list_.push_back({value, /*isnull=*/false, flags, type});
  return "$" + std::to_string(list_.size());
}

ParamListInfo Parameters::bound() const {
  ParamListInfo values = makeParamList(static_cast<int>(list_.size()));
  std::copy(list_.begin(), list_.end(), values->params);
  return values;
}

Cursor::Cursor(const std::string& sql, const Parameters& parameters, Planning planning) {
  SpiScope& scope = SpiScope::current();
  NVDD_INVARIANT(scope.allows_statements(), "no statement runs after the position has been used");
  if (WrapperGuard* guard = scope.wrapper_guard()) guard->before_statement();
  // PostGIS's functions have such high costs that the JIT would start for a tiny query.
  const int level =
      override_settings({scope.callers_path(),
                         {"jit", jit_enabled ? "off" : nullptr},
                         {"enable_sort", planning.orders_by_index ? "off" : nullptr},
                         {"enable_bitmapscan", planning.may_stop_early ? "off" : nullptr}});
  const Statement statement = prepared(sql, parameters, planning);
  const auto open = [&] {
    PushActiveSnapshot(scope.snapshot());
    portal_ = SPI_cursor_open_with_paramlist(nullptr, statement->plan, parameters.bound(),
                                             /*read_only=*/true);
    PopActiveSnapshot();
  };
  call_wrappers(open);
  // Planning has only now locked the tables that a policy or an inlined function reads. If one of
  // those is newer than the snapshot, the cursor is opened again with a new snapshot.
  if (scope.refresh_snapshot_for(relations_in(plan()))) {
    close();
    call_wrappers(open);
  }
  restore_settings(level);
  columns_ = copy_of_columns(portal_);
  queries_ = queries_of(statement->plan);
}

const PlannedStmt& Cursor::plan() const { return plan_of(portal_); }

Rows Cursor::fetch(long count) {
  Rows rows(columns_);
  fetch_into(rows, count);
  return rows;
}

void Cursor::fetch_into(Rows& rows, long count, std::size_t* bytes_left) {
  NVDD_INVARIANT(SpiScope::current().allows_statements(),
                 "no row is fetched after the position has been used");
  SpiScope::current().freeze_snapshot();
  const int level = override_settings({SpiScope::current().callers_path()});
  try {
    call_wrappers([&] {
      fetch_from(portal_, count,
                 bytes_left != nullptr ? rows.receiver(*bytes_left) : rows.receiver());
    });
  } catch (const PostgresError& error) {
    if (is_mixed_srid_error(*error.data)) throw MixedColumn();
    throw;
  }
  restore_settings(level);
}

Rows Cursor::finish() {
  Rows rows(columns_);
  finish_into(rows);
  return rows;
}

void Cursor::finish_into(Rows& rows) {
  fetch_into(rows, FETCH_ALL);
  close();
}

void Cursor::close() {
  call_wrappers([&] { SPI_cursor_close(portal_); });
}

MixedColumn::MixedColumn()
    : Error(kInvalidParameter, "the spatial column holds mixed SRIDs",
            "Bring its rows to one SRID with ST_Transform or ST_SetSRID, and declare that in the "
            "column's type.") {}

}  // namespace nvdd::pg
