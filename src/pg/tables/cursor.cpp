#include "pg/tables/cursor.hpp"

#include <algorithm>
#include <cstring>
#include <list>
#include <memory>
#include <utility>

extern "C" {
#include <executor/tstoreReceiver.h>
#include <jit/jit.h>
#include <tcop/pquery.h>
}

namespace nvdd::pg {
namespace {

constexpr std::size_t kMaxStatements = 64;

struct Saved {
  std::string key;
  SPIPlanPtr plan;
};

// Shared, since planning can run a function that searches too, and so must not free it.
using Statement = std::shared_ptr<Saved>;

// PostgreSQL keeps a saved statement valid through changes of tables, policies and paths.
Statement prepared(const std::string& sql, const Parameters& parameters, Planning planning) {
  static std::list<Statement> recent;
  std::vector<Oid> types;
  for (const ParamExternData& parameter : parameters.list()) types.push_back(parameter.ptype);
  const auto count = static_cast<int>(types.size());
  types.insert(types.end(), {GetUserId(), planning.generic, planning.avoids_sort});
  std::string key = sql + '\0';
  key.append(reinterpret_cast<const char*>(types.data()), types.size() * sizeof(Oid));

  const auto found = std::find_if(recent.begin(), recent.end(),
                                  [&](const Statement& saved) { return saved->key == key; });
  if (found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
    return *found;
  }
  SPIPlanPtr plan = pg_call([&] {
    const int plans = planning.generic ? CURSOR_OPT_GENERIC_PLAN : CURSOR_OPT_CUSTOM_PLAN;
    SPIPlanPtr fresh =
        SPI_prepare_cursor(sql.c_str(), count, types.data(), CURSOR_OPT_NO_SCROLL | plans);
    SPI_keepplan(fresh);
    return fresh;
  });
  recent.push_front(std::make_shared<Saved>(Saved{std::move(key), plan}));
  while (recent.size() > kMaxStatements && recent.back().use_count() == 1) {
    SPIPlanPtr oldest = recent.back()->plan;
    recent.pop_back();
    pg_call([&] { SPI_freeplan(oldest); });
  }
  return recent.front();
}

}  // namespace

std::string Parameters::add(Oid type, Datum value) {
  list_.push_back({value, false, PARAM_FLAG_CONST, type});
  return "$" + std::to_string(list_.size());
}

Cursor::Cursor(const std::string& sql, const Parameters& parameters, Planning planning) {
  Statement statement = prepared(sql, parameters, planning);
  // postgres_fdw charges the filter for every row of a remote table, which would set off the JIT.
  const std::initializer_list<Setting> settings{
      {"jit", jit_enabled ? "off" : nullptr},
      {"enable_sort", planning.avoids_sort ? "off" : nullptr},
      {"cpu_operator_cost", planning.sends_limit ? "0" : nullptr}};
  portal_ = with_settings(settings, [&] {
    return pg_call([&] {
      const std::vector<ParamExternData>& list = parameters.list();
      ParamListInfo values = makeParamList(static_cast<int>(list.size()));
      std::copy(list.begin(), list.end(), values->params);
      return SPI_cursor_open_with_paramlist(nullptr, statement->plan, values, true);
    });
  });
  columns_ = pg_call([&] { return CreateTupleDescCopy(portal_->tupDesc); });
}

const PlannedStmt& Cursor::plan() const { return *portal_->queryDesc->plannedstmt; }

Rows Cursor::fetch(long count) const {
  Rows rows(columns_);
  fetch_into(rows, count);
  return rows;
}

void Cursor::fetch_into(const Rows& rows, long count) const {
  try {
    pg_call([&] {
      DestReceiver* receiver = CreateTuplestoreDestReceiver();
      SetTuplestoreDestReceiverParams(receiver, rows.store(), CurrentMemoryContext, false, nullptr,
                                      nullptr);
      PortalRunFetch(portal_, FETCH_FORWARD, count, receiver);
      receiver->rDestroy(receiver);
    });
  } catch (const PostgresError& error) {
    // PostGIS gives this no SQLSTATE of its own.
    if (std::strstr(error.data->message, "mixed SRID geometries") != nullptr) throw mixed_column();
    throw;
  }
}

Rows Cursor::finish() const {
  Rows rows = fetch(FETCH_ALL);
  close();
  return rows;
}

void Cursor::close() const {
  pg_call([&] { SPI_cursor_close(portal_); });
}

Error mixed_column() {
  return {kInvalidParameter, "the spatial column holds mixed SRIDs",
          "Bring its rows to one SRID with ST_Transform or ST_SetSRID, and declare that in the "
          "column's type."};
}

}  // namespace nvdd::pg
