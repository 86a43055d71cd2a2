#include "pg/wrapper/replies.hpp"

#include <algorithm>
#include <cstring>
#include <list>
#include <optional>

#include "pg/foreign/foreign_tables.hpp"
#include "pg/wrapper/connection.hpp"

extern "C" {
#include <access/table.h>
#include <funcapi.h>
#include <mb/pg_wchar.h>
#include <utils/rel.h>
}

namespace nvdd::pg {
namespace {

// While libpq cannot send, it keeps the replies that arrive. This bounds how many those can be.
constexpr std::size_t kMostStatementsInFlight = 256;

std::map<const EState*, Replies*> replies_of_statements;

std::string key_of(const ProviderTable& table, const FilteredRequest& filtered) {
  const ProviderRequest& request = filtered.request;
  std::string key;
  const auto add = [&](const auto&... values) {
    (key.append(reinterpret_cast<const char*>(&values), sizeof(values)), ...);
  };
  add(table.relation, table.user, request.system.srid, request.system.surface.kind, request.zone,
      request.r, request.k, request.most_rows, request.is_for_whole_zone, request.compares_boxes,
      table.fetched.size(), request.route.size());
  for (const Box& zone : request.route) add(zone);
  for (const AttrNumber column : table.fetched) add(column);
  return key + table.column.sql + '\0' + request.exact_condition + '\0' + filtered.filter;
}

// Turns the text of a reply into values of the foreign table's types.
class RowParser {
 public:
  explicit RowParser(const ProviderTable& table) : table_(table) {
    const Oid place_type = type_oid(table.column.system.type);
    pg_call([&] {
      Relation relation = table_open(table.relation, AccessShareLock);
      inputs_ = TupleDescGetAttInMetadata(CreateTupleDescCopy(RelationGetDescr(relation)));
      table_close(relation, NoLock);
    });
    place_column_ = columns_of({{"place", place_type}});
    place_input_ = pg_call([&] { return TupleDescGetAttInMetadata(place_column_); });
    values_.resize(inputs_->tupdesc->natts);
    nulls_ = std::make_unique<bool[]>(values_.size());
    std::fill_n(nulls_.get(), values_.size(), true);
  }

  TupleDesc place_column() const { return place_column_; }

  // These two may raise a PostgreSQL error.
  HeapTuple row_of(const std::vector<char*>& texts) {
    for (std::size_t i = 0; i < table_.fetched.size(); ++i) {
      const int index = table_.fetched[i] - 1;
      nulls_[index] = texts[i] == nullptr;
      values_[index] = parsed(*inputs_, index, texts[i]);
    }
    return heap_form_tuple(inputs_->tupdesc, values_.data(), nulls_.get());
  }

  // The place is that of the last row_of, unless it was sent by itself as the last field.
  void add_place(const std::vector<char*>& texts, bool was_sent_apart, Rows& places) {
    Datum place =
        was_sent_apart ? parsed(*place_input_, 0, texts.back()) : values_[table_.place - 1];
    bool is_null = was_sent_apart ? texts.back() == nullptr : nulls_[table_.place - 1];
    tuplestore_putvalues(places.store(), place_column_, &place, &is_null);
  }

 private:
  static Datum parsed(const AttInMetadata& inputs, int index, char* text) {
    if (text != nullptr) pg_verifymbstr(text, static_cast<int>(std::strlen(text)), false);
    return InputFunctionCall(&inputs.attinfuncs[index], text, inputs.attioparams[index],
                             inputs.atttypmods[index]);
  }

  const ProviderTable& table_;
  AttInMetadata* inputs_ = nullptr;
  TupleDesc place_column_;
  AttInMetadata* place_input_;
  std::vector<Datum> values_;
  std::unique_ptr<bool[]> nulls_;
};

bool sends_place_apart(const ProviderTable& table, const ProviderRounds::Round& round) {
  return round.is_sample || (round.needs_places && table.place == 0);
}

}  // namespace

std::string statement_for(const ProviderTable& table, const std::string& filter,
                          const ProviderRounds::Round& round) {
  std::string list;
  for (const AttrNumber column : round.is_sample ? std::vector<AttrNumber>() : table.fetched) {
    list += ", " + remote_column(table.relation, column);
  }
  if (sends_place_apart(table, round)) list += ", " + table.column.sql;
  std::string sql = "SELECT" + list.erase(0, 1) + " FROM " + remote_relation(table.relation) +
                    " WHERE " + round.condition + filter;
  if (!round.order_by.empty()) sql += " ORDER BY " + round.order_by;
  return round.limit == kAllRows ? sql : sql + " LIMIT " + std::to_string(round.limit);
}

// One request, from its first round to its last.
struct Replies::Search {
  std::string key;
  Wanted wanted;
  ProviderRounds rounds;

  // Reads the reply to the current round. Returns it if no further round is needed.
  std::optional<Reply> read_round(Connection& connection, RowLog& log) {
    const ProviderTable& table = *wanted.table;
    const ProviderRounds::Round round = rounds.round();
    const bool is_apart = sends_place_apart(table, round);
    RowParser parser(table);
    std::optional<Rows> places;
    if (round.needs_places) places.emplace(parser.place_column());
    Reply reply{log.end(), 0, rounds.reach()};
    std::size_t count = 0;
    ScratchMemory scratch;
    const std::size_t fields = (round.is_sample ? 0 : table.fetched.size()) + (is_apart ? 1 : 0);
    connection.read_reply(fields, [&](const std::vector<char*>& texts) {
      scratch.reset();
      const HeapTupleData* row = nullptr;
      try {
        pg_call([&] {
          if (!round.is_sample) row = parser.row_of(texts);
          if (places) parser.add_place(texts, is_apart, *places);
        });
      } catch (const PostgresError& error) {
        error.data->hint = pg_call([&] {
          return psprintf(
              "The provider sent this for the foreign table \"%s\". Check the types "
              "of its columns.",
              get_rel_name(table.relation));
        });
        throw;
      }
      if (row != nullptr) log.append(*row);
      ++count;
    });
    scratch.end();
    reply.end = log.end();
    reply.is_partial = !round.is_sample && count >= round.limit;
    const bool is_done = !places || rounds.is_enough(std::move(*places)) || reply.is_partial;
    return is_done ? std::optional(reply) : std::nullopt;
  }
};

Replies& Replies::of(EState* executor) {
  // The recheck of an updated row runs in an executor of its own.
  while (executor->es_epq_active != nullptr) executor = executor->es_epq_active->parentestate;
  const auto found = replies_of_statements.find(executor);
  if (found != replies_of_statements.end()) return *found->second;
  Replies& replies = make_in<Replies>(executor->es_query_cxt);
  at_end_of(
      executor->es_query_cxt,
      [](void* key) { replies_of_statements.erase(static_cast<EState*>(key)); }, executor);
  replies_of_statements[executor] = &replies;
  return replies;
}

void Replies::want(std::shared_ptr<const ProviderTable> table, FilteredRequest request) {
  std::string key = key_of(*table, request);
  wanted_.try_emplace(std::move(key), Wanted{std::move(table), std::move(request)});
}

const Reply* Replies::find(const ProviderTable& table, const FilteredRequest& request) const {
  const auto found = replies_.find(key_of(table, request));
  return found == replies_.end() ? nullptr : &found->second;
}

void Replies::ask() {
  if (wanted_.empty()) return;
  struct Provider {
    std::list<Search> searches;
    std::optional<Connection> connection;
    std::size_t in_flight = 0;
  };
  ScratchMemory scratch;
  std::map<std::pair<Oid, Oid>, Provider> providers;  // by server and user
  for (auto& [key, wanted] : std::exchange(wanted_, {})) {
    scratch.reset();
    const ProviderTable& table = *wanted.table;
    ProviderRounds rounds(table.column, wanted.request.request);
    providers[{server_of(table.relation), table.user}].searches.push_back(
        {key, std::move(wanted), std::move(rounds)});
  }
  while (!providers.empty()) {
    for (auto& [address, provider] : providers) {
      std::vector<std::string> statements;
      for (const Search& search : provider.searches) {
        if (statements.size() == kMostStatementsInFlight) break;
        scratch.reset();
        statements.push_back(statement_for(*search.wanted.table, search.wanted.request.filter,
                                           search.rounds.round()));
      }
      if (!provider.connection) provider.connection.emplace(address.first, address.second);
      provider.in_flight = statements.size();
      provider.connection->send(std::move(statements));
    }
    for (auto next = providers.begin(); next != providers.end();) {
      Provider& provider = next->second;
      for (auto search = provider.searches.begin(); provider.in_flight > 0; --provider.in_flight) {
        scratch.reset();
        const std::optional<Reply> reply = search->read_round(*provider.connection, rows_);
        if (reply) replies_.emplace(search->key, *reply);
        search = reply ? provider.searches.erase(search) : std::next(search);
      }
      if (provider.searches.empty()) provider.connection->release();
      next = provider.searches.empty() ? providers.erase(next) : std::next(next);
    }
  }
  scratch.end();
}

}  // namespace nvdd::pg
