#include "pg/wrapper/connection.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <map>
#include <new>
#include <utility>

#include "pg/foreign/foreign_tables.hpp"

extern "C" {
#include <access/xact.h>
#include <foreign/foreign.h>
#include <mb/pg_wchar.h>
#include <storage/fd.h>
#include <storage/latch.h>
#include <utils/syscache.h>
#include <utils/timestamp.h>
#include <utils/wait_event.h>
}

namespace nvdd::pg {
namespace {

// These go ahead of the statements, in the same round trip. What they set lasts only as long as
// those statements, so a pooler may hand its connection to anyone afterwards.
constexpr std::array<const char*, 2> kPreamble{
    // At a stricter level, a table that is being reloaded would look empty.
    "SET transaction_isolation = 'read committed'",
    // Values must come in forms that any server reads exactly. The last setting makes a provider
    // notice that we have hung up, where its platform can do that.
    "SELECT set_config('datestyle', 'ISO', true), set_config('intervalstyle', 'postgres', true), "
    "set_config('extra_float_digits', '3', true), "
    "set_config('search_path', concat_ws(',', array_to_string(ARRAY("
    "SELECT extnamespace::regnamespace FROM pg_extension), ','), "
    "nullif(current_setting('search_path'), '')), true), "
    "CASE WHEN current_setting('client_connection_check_interval', true) = '0' "
    "AND strpos(version(), 'linux') > 0 "
    "THEN set_config('client_connection_check_interval', '1s', true) END"};

struct KeptConnection {
  TimestampTz first_transaction = GetCurrentTransactionStartTimestamp();
  ConnectionOptions options;
  Connection::Link link;
};
std::map<Oid, KeptConnection> kept_connections;  // by user mapping

void close_those_of_dropped_mappings() {
  for (auto& [mapping, kept] : kept_connections) {
    const Datum key = ObjectIdGetDatum(mapping);
    if (!pg_call([&] { return SearchSysCacheExists1(USERMAPPINGOID, key); })) kept.link.reset();
  }
}

const char* value_in(const ConnectionOptions& options, const char* name) {
  const auto found = std::find_if(options.rbegin(), options.rend(),
                                  [&](const auto& option) { return option.first == name; });
  return found == options.rend() ? "" : found->second.c_str();
}

Error lacks_password(const char* hint) { return {kNeedsPassword, "password is required", hint}; }

}  // namespace

void Connection::Closer::operator()(PGconn* link) const {
  PQfinish(link);
  ReleaseExternalFD();
}

Connection::Connection(Oid server, Oid user) {
  const ForeignServer& described = *pg_call([&] { return GetForeignServer(server); });
  const UserMapping& mapping = *pg_call([&] { return GetUserMapping(user, server); });
  server_name_ = described.servername;
  mapping_ = mapping.umid;
  options_ = libpq_options_among(
      pg_call([&] { return list_concat_copy(described.options, mapping.options); }));
  // Without a password of its own, a role would log in as the database server: by its .pgpass, its
  // certificate or its account.
  needs_password_ = !pg_call([&] { return superuser_arg(user); }) &&
                    is_option_on(mapping.options, "password_required", /*by_default=*/true);
  if (needs_password_ && *value_in(options_, "password") == '\0') {
    throw lacks_password("A role that is no superuser must have a password in its user mapping.");
  }

  close_those_of_dropped_mappings();
  KeptConnection& kept = kept_connections[mapping_];
  link_ = std::move(kept.link);
  may_be_stale_ = link_ && kept.options == options_ &&
                  (!needs_password_ || PQconnectionUsedPassword(link_.get()) != 0);
  if (!may_be_stale_) open();
}

void Connection::open() {
  std::vector<const char*> names{"client_encoding", "fallback_application_name"};
  std::vector<const char*> values{GetDatabaseEncodingName(), "nvdd"};
  for (const auto& [name, value] : options_) {
    names.push_back(name.c_str());
    values.push_back(value.c_str());
  }
  names.push_back(nullptr);
  values.push_back(nullptr);
  link_.reset();
  if (!pg_call(AcquireExternalFD)) {
    throw Error(kProviderFailed, "there are too many open files to connect to a provider",
                "Raise max_files_per_process.");
  }
  link_.reset(PQconnectStartParams(names.data(), values.data(), /*expand_dbname=*/0));
  if (!link_) {
    ReleaseExternalFD();
    throw std::bad_alloc();
  }
  PGconn* link = link_.get();
  // A provider has no business writing to this server's log.
  PQsetNoticeProcessor(
      link, [](void* /*argument*/, const char* /*message*/) {}, nullptr);

  // libpq leaves connect_timeout to a caller that connects without blocking.
  const long seconds = std::strtol(value_in(options_, "connect_timeout"), nullptr, 10);
  for (PostgresPollingStatusType step = PGRES_POLLING_WRITING; step != PGRES_POLLING_OK;
       step = PQconnectPoll(link)) {
    if (step == PGRES_POLLING_FAILED || PQstatus(link) == CONNECTION_BAD) {
      fail(nullptr, ERRCODE_SQLCLIENT_UNABLE_TO_ESTABLISH_SQLCONNECTION);
    }
    wait_for(step == PGRES_POLLING_READING ? WL_SOCKET_READABLE : WL_SOCKET_WRITEABLE,
             seconds > 0 ? 1000 * std::min(seconds, 86400L) : -1);
  }
  if (needs_password_ && PQconnectionUsedPassword(link) == 0) {
    throw lacks_password(
        "The provider did not ask for the password. Only a superuser may connect to it so.");
  }
  if (PQsetnonblocking(link, 1) != 0 || PQenterPipelineMode(link) != 1) fail(nullptr);
}

void Connection::wait_for(int events, long milliseconds) {
  events |= WL_LATCH_SET | WL_EXIT_ON_PM_DEATH | (milliseconds < 0 ? 0 : WL_TIMEOUT);
  int happened = WL_LATCH_SET;
  while (happened == WL_LATCH_SET) {
    happened = pg_call([&] {
      const int woken_by = WaitLatchOrSocket(MyLatch, events, PQsocket(link_.get()), milliseconds,
                                             PG_WAIT_EXTENSION);
      ResetLatch(MyLatch);
      CHECK_FOR_INTERRUPTS();
      return woken_by;
    });
  }
  if (happened == WL_TIMEOUT) {
    throw Error(kProviderFailed, "provider \"" + server_name_ + "\" did not accept a connection",
                "connect_timeout has passed.");
  }
}

void Connection::send(std::vector<std::string> statements) {
  statements_ = std::move(statements);
  replies_read_ = 0;
  transmit();
}

// A failure here shows when the reply is read.
void Connection::transmit() {
  const auto queue = [&](const char* sql) {
    PQsendQueryParams(link_.get(), sql, 0, nullptr, nullptr, nullptr, nullptr, /*resultFormat=*/0);
  };
  for (const char* sql : kPreamble) queue(sql);
  for (const std::string& sql : statements_) queue(sql.c_str());
  PQpipelineSync(link_.get());
}

Connection::Result Connection::next_result() {
  PGconn* link = link_.get();
  while (PQstatus(link) == CONNECTION_OK && PQisBusy(link) != 0) {
    const int unsent = PQflush(link);
    // Flushing may have read the reply.
    if (PQstatus(link) != CONNECTION_OK || PQisBusy(link) == 0) break;
    wait_for(WL_SOCKET_READABLE | (unsent == 1 ? WL_SOCKET_WRITEABLE : 0));
    if (PQconsumeInput(link) == 0) return {nullptr, PQclear};
  }
  return {PQgetResult(link), PQclear};
}

Connection::Result Connection::expect(ExecStatusType status, ExecStatusType or_status) {
  Result result = next_result();
  const ExecStatusType found = PQresultStatus(result.get());
  if (found != status && found != or_status) fail(result.get());
  return result;
}

void Connection::read_preamble() {
  const bool may_be_stale = std::exchange(may_be_stale_, false);
  const Result first = next_result();
  if (PQresultStatus(first.get()) != PGRES_COMMAND_OK) {
    if (!may_be_stale) fail(first.get());
    // The provider may have restarted while the connection was kept. It has run nothing yet.
    open();
    transmit();
    expect(PGRES_COMMAND_OK, PGRES_COMMAND_OK);
  }
  next_result();
  expect(PGRES_TUPLES_OK, PGRES_TUPLES_OK);
  next_result();
}

void Connection::read_reply(std::size_t fields, const TakeRow& take) {
  if (replies_read_ == 0) read_preamble();
  PQsetSingleRowMode(link_.get());
  std::vector<char*> values(fields);
  for (;;) {
    const Result row = expect(PGRES_SINGLE_TUPLE, PGRES_TUPLES_OK);
    if (static_cast<std::size_t>(PQnfields(row.get())) != fields) {
      throw Error(kProviderFailed,
                  "provider \"" + server_name_ + "\" sent other columns than it was asked for");
    }
    for (int index = 0; index < PQntuples(row.get()); ++index) {
      for (int i = 0; i < static_cast<int>(fields); ++i) {
        const bool is_null = PQgetisnull(row.get(), index, i) != 0;
        values[i] = is_null ? nullptr : PQgetvalue(row.get(), index, i);
      }
      check_for_interrupts();
      take(values);
    }
    if (PQresultStatus(row.get()) == PGRES_TUPLES_OK) break;
  }
  next_result();
  if (++replies_read_ == statements_.size()) expect(PGRES_PIPELINE_SYNC, PGRES_PIPELINE_SYNC);
}

void Connection::release() {
  KeptConnection& kept = kept_connections[mapping_];
  // An app that has no pool disconnects once it has its answer, and the provider could time that.
  // Such an app never has a second transaction.
  if (kept.first_transaction != GetCurrentTransactionStartTimestamp()) {
    kept.options = options_;
    kept.link = std::move(link_);
  }
  link_.reset();
}

void Connection::fail(const PGresult* result, int otherwise) const {
  const char* state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
  const char* message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
  const int code = state != nullptr && std::strlen(state) == 5
                       ? MAKE_SQLSTATE(state[0], state[1], state[2], state[3], state[4])
                       : otherwise;
  pg_call([&] {
    ereport(ERROR, errcode(code),
            errmsg("provider \"%s\" failed: %s", server_name_.c_str(),
                   pchomp(message != nullptr ? message : PQerrorMessage(link_.get()))));
  });
  pg_unreachable();
}

}  // namespace nvdd::pg
