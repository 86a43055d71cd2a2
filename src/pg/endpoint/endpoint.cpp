#include "pg/endpoint/endpoint.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/earth/box.hpp"
#include "core/endpoint/geojson.hpp"
#include "core/endpoint/query.hpp"
#include "pg/endpoint/features.hpp"
#include "pg/endpoint/fixed_settings.hpp"
#include "pg/search/search.hpp"

extern "C" {
#include <mb/pg_wchar.h>
#include <utils/fmgrprotos.h>
#include <utils/guc.h>
}

namespace nvdd::pg {
namespace {

constexpr int kOk = 200;
constexpr int kBadRequest = 400;
constexpr int kUnprocessable = 422;

constexpr int kDefaultKilobytes = 64 * 1024;
int max_reply_kilobytes = kDefaultKilobytes;

HttpReply refusal(int status, std::string_view code, std::string_view message,
                  std::string_view hint) {
  std::string json = R"({"code":)";
  append_string(json, code);
  json += R"(,"message":)";
  append_string(json, message);
  json += R"(,"hint":)";
  append_string(json, hint);
  return {status, json + '}'};
}

HttpReply refusal(int status, const Error& error) {
  return refusal(status, error.state().code, error.what(), error.hint());
}

// The spatial column is always sent as the geometry, and so is never a property.
std::vector<int> published_columns(const SpatialTable& places,
                                   const std::vector<std::string>& names) {
  std::vector<int> indexes;
  for (const std::string& name : names) {
    const int index = places.index_of(name, "columns");
    const bool is_repeated = std::count(indexes.begin(), indexes.end(), index) > 0;
    if (index != places.column_index && !is_repeated) indexes.push_back(index);
  }
  return indexes;
}

// A column that is not published gets the same error as one that does not exist.
void require_published(const SpatialTable& places, const std::vector<int>& published, Datum match) {
  std::vector<std::string> names(published.size());
  std::string listed;
  for (std::size_t i = 0; i < names.size(); ++i) {
    names[i] = NameStr(TupleDescAttr(places.columns, published[i])->attname);
    listed += (i == 0 ? "" : ", ") + names[i];
  }
  for (const std::string& name : columns_named_by(match)) {
    if (std::count(names.begin(), names.end(), name) > 0) continue;
    throw Error(kUndefinedColumn, "match names a column that is not published",
                "The published columns are: " + listed + ".");
  }
}

Filter published_filter(const SpatialTable& places, const std::vector<int>& published,
                        const std::string& utf8) {
  const Datum match = pg_call([&] {
    const char* text = pg_any_to_server(utf8.c_str(), static_cast<int>(utf8.size()), PG_UTF8);
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(text));
  });
  require_published(places, published, match);
  return with_fixed_settings([&] { return filter_of(places, match, HiddenRows::kStayHidden); });
}

// Whether the server is in trouble or was told to stop. Any other error in reading a value of
// `match` is about that value. An extension's type may give such an error any SQLSTATE.
bool is_server_trouble(const ErrorData& error) {
  const int category = ERRCODE_TO_CATEGORY(error.sqlerrcode);
  return category == ERRCODE_OPERATOR_INTERVENTION || category == ERRCODE_INSUFFICIENT_RESOURCES ||
         category == ERRCODE_SYSTEM_ERROR || category == ERRCODE_TRANSACTION_ROLLBACK ||
         category == ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE;
}

NeededRows rows_for(const PlaceQuery& place_query, const EndpointQuery& query, ResultLimit limit) {
  const System system = System::of(SpatialType::kGeometry, kWgs84);
  if (!query.zone) {
    return search_space(place_query, convex_value(system, query.space), std::move(limit));
  }
  return search_zone(place_query,
                     {system.as_geography(), *query.zone, {query.r, query.k}, std::move(limit)});
}

// A concealing space already covers its user's radius.
Audience audience_of(const EndpointQuery& query) {
  if (query.zone) return {*query.zone, query.r.value_or(INFINITY)};
  return {bounds_of(Surface::wgs84(Surface::kDegrees), query.space), 0};
}

// One refusal serves both limits. Which of them a search meets first depends on the order of an
// index, and so on rows that a view may hide.
HttpReply refusal_of_size(std::size_t max_rows) {
  const Error error(kLimitExceeded,
                    "the search needs more than " + std::to_string(max_rows) +
                        " places, or more than " + std::to_string(max_reply_kilobytes) + " kB",
                    "Ask for a smaller zone, r or k, or add a match. For large shapes, add "
                    "clip=true. The limits are "
                    "max_rows and nvdd.max_reply_size.");
  return refusal(kUnprocessable, error);
}

}  // namespace

void define_endpoint_setting() {
  pg_call([] {
    // A value of text must stay under 1 GB.
    DefineCustomIntVariable("nvdd.max_reply_size", "The largest reply that nvdd_serve builds.",
                            nullptr, &max_reply_kilobytes, kDefaultKilobytes, 8, 1000 * 1024,
                            PGC_USERSET, GUC_UNIT_KB, nullptr, nullptr, nullptr);
  });
}

HttpReply serve(const Endpoint& endpoint, std::string_view query) {
  PlaceQuery place_query =
      select_places(endpoint.table, endpoint.geom_column, std::nullopt, endpoint.columns);
  const std::vector<int> published = published_columns(place_query.places, endpoint.columns);

  EndpointQuery parsed;
  try {
    parsed = parse_query(query);
    if (parsed.match) {
      in_subtransaction([&] {
        place_query.filter = published_filter(place_query.places, published, *parsed.match);
      });
    }
  } catch (const Error& error) {
    return refusal(kBadRequest, error);
  } catch (const PostgresError& error) {
    if (is_server_trouble(*error.data)) throw;
    return refusal(kBadRequest, unpack_sql_state(error.data->sqlerrcode),
                   "match does not fit the published columns", error.data->message);
  }

  const FeatureFormat format{audience_of(parsed), parsed.clip,
                             std::size_t{1024} * max_reply_kilobytes};
  const FeatureWriter writer(place_query.places, published, format, query);
  std::string body;
  try {
    in_subtransaction([&] {
      body = writer.collection_of(rows_for(place_query, parsed, writer.limit(endpoint.max_rows)));
    });
  } catch (const LimitExceeded&) {
    return refusal_of_size(endpoint.max_rows);
  }
  return {kOk, std::move(body)};
}

}  // namespace nvdd::pg
