#include "pg/ogr/gdal_guard.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <string_view>

#include "core/base/error.hpp"
#include "pg/base/messages.hpp"
#include "pg/foreign/foreign_tables.hpp"
#include "pg/postgis/catalog.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/dependency.h>
#include <catalog/pg_proc.h>
#include <foreign/fdwapi.h>
#include <utils/catcache.h>
#include <utils/regproc.h>
#include <utils/syscache.h>
#include <utils/timeout.h>
#include <utils/timestamp.h>
}

namespace nvdd::pg {
namespace {

// GDAL's CPLErr.
enum MessageKind { kDebug = 1, kWarning = 2, kFailure = 3 };

constexpr const char* kTimeoutOption = "GDAL_HTTP_TIMEOUT";

// The start of GDAL's CPLHTTPResult, with room for the fields that follow.
struct HttpResult {
  int status;
  char* content_type;
  char* error;
  int size;
  int allocated;
  const char* body;
  char rest[128];
};

template <typename Function>
bool find(const char* name, Function& function) {
  function = reinterpret_cast<Function>(dlsym(RTLD_DEFAULT, name));
  return function != nullptr;
}

// A request for part of a remote file can fail without any error from GDAL, which takes that for
// the end of the file. Only a debug message tells, such as "VSICURL: Got response_code=500".
bool reports_failed_range(std::string_view text) {
  constexpr std::string_view kCode = "response_code=";
  const std::size_t at = text.find(kCode);
  if (at == std::string_view::npos) return false;
  const long status = std::strtol(text.data() + at + kCode.size(), nullptr, 10);
  // A refused HEAD, or a missing file beside the source, is no failure. 416 is the end of the file.
  if (text.find("GetFileSize(") != std::string_view::npos) return status >= 500 || status == 429;
  const bool was_broken_off = text.find("DownloadRegion(") != std::string_view::npos;
  return status != 416 && (was_broken_off || status == 0 || status >= 400);
}

// GDAL closes a kept connection with a call that looks like a request, and sends nothing.
bool only_closes_a_connection(const char* const* options) {
  for (; options != nullptr && *options != nullptr; ++options) {
    if (std::string_view(*options).rfind("CLOSE_PERSISTENT=", 0) == 0) return true;
  }
  return false;
}

// GDAL's messages quote the request, and so the box around the user.
std::string without_coordinates(std::string_view text) {
  constexpr std::size_t kLongest = 300;
  std::string kept = without_numbers(text, Keep::kStatuses).substr(0, kLongest);
  // The provider's bytes need not be valid in the database's encoding.
  std::replace_if(
      kept.begin(), kept.end(), [](char byte) { return byte < ' ' || byte > '~'; }, ' ');
  return kept;
}

// ogr_fdw finds two functions of PostGIS by their names alone, in any schema. Returns one of those
// names that an ordinary role has created, or null. ogr_fdw could run it with the caller's rights.
const char* find_impostor() {
  Oid impostor = InvalidOid;
  for (const char* name : {"st_setsrid", "postgis_typmod_srid"}) {
    CatCList* overloads = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
    for (int i = 0; i < overloads->n_members; ++i) {
      HeapTuple row = &overloads->members[i]->tuple;
      const auto& function = *reinterpret_cast<Form_pg_proc>(GETSTRUCT(row));
      if (!superuser_arg(function.proowner) &&
          getExtensionOfObject(ProcedureRelationId, function.oid) == InvalidOid) {
        impostor = function.oid;
      }
    }
    ReleaseSysCacheList(overloads);
  }
  return impostor == InvalidOid ? nullptr : format_procedure_qualified(impostor);
}

}  // namespace

struct GdalGuard::Library {
  void (*push_handler)(decltype(&on_message));
  void (*pop_handler)();
  void (*reset_error)();
  int (*push_http_callback)(decltype(&on_http_request), void*);
  int (*pop_http_callback)();
  HttpResult* (*request)(const char*, const char* const*, void*, void*, void*, void*);
  const char* (*get_option)(const char*, const char*);
  const char* (*get_own_option)(const char*, const char*);
  void (*set_own_option)(const char*, const char*);
  void (*clear_file_cache)();
  void (*list_datasets)(void***, int*);
  const char* (*name_of_dataset)(void*);
  void (*close_dataset)(void*);
  void* (*allocate)(std::size_t, std::size_t);
  char* (*copy_text)(const char*);

  bool load() {
    return find("CPLPushErrorHandler", push_handler) && find("CPLPopErrorHandler", pop_handler) &&
           find("CPLErrorReset", reset_error) &&
           find("CPLHTTPPushFetchCallback", push_http_callback) &&
           find("CPLHTTPPopFetchCallback", pop_http_callback) && find("CPLHTTPFetchEx", request) &&
           find("CPLGetConfigOption", get_option) &&
           find("CPLGetThreadLocalConfigOption", get_own_option) &&
           find("CPLSetThreadLocalConfigOption", set_own_option) &&
           find("VSICurlClearCache", clear_file_cache) &&
           find("GDALGetOpenDatasets", list_datasets) &&
           find("GDALGetDescription", name_of_dataset) && find("GDALClose", close_dataset) &&
           find("VSICalloc", allocate) && find("VSIStrdup", copy_text);
  }
};

std::unique_ptr<GdalGuard> GdalGuard::for_tables(const std::vector<Oid>& foreign_tables) {
  std::string names;
  std::vector<std::string> sources;
  OgcRequests ogc_requests;
  for (const Oid table : foreign_tables) {
    const Oid server = server_of(table);
    const char* source = option_of_server(server, "datasource");
    if (source == nullptr) continue;
    // This loads the wrapper's library, and GDAL with it. It contacts nobody.
    pg_call([&] { GetFdwRoutineByServerId(server); });
    sources.emplace_back(source);
    if (const char* options = option_of_server(server, "open_options")) {
      ogc_requests.note_options(options);
    }
    names.append(names.empty() ? "\"" : " or \"").append(name_of_server(server)).append("\"");
  }
  auto gdal = std::make_unique<Library>();
  if (sources.empty() || !gdal->load()) return nullptr;
  if (const char* impostor = pg_call(find_impostor)) {
    throw Error(kWrongSetUp,
                std::string("ogr_fdw could mistake ") + impostor + " for PostGIS's own",
                "It would run that function with your rights. Drop or rename the function.");
  }
  return std::unique_ptr<GdalGuard>(
      new GdalGuard(std::move(gdal), names, std::move(sources), std::move(ogc_requests)));
}

GdalGuard::GdalGuard(std::unique_ptr<Library> gdal, std::string server,
                     std::vector<std::string> sources, OgcRequests ogc_requests)
    : gdal_(std::move(gdal)),
      server_(std::move(server)),
      sources_(std::move(sources)),
      ogc_requests_(std::move(ogc_requests)),
      earlier_datasets_(open_datasets()),
      earlier_exceptions_(std::uncaught_exceptions()) {
  // GDAL streams a WFS reply in a second thread, whose errors would reach ogr_fdw's handler. The
  // stream also keeps the start of each reply for the life of the process, and takes a broken
  // connection for the end.
  set_option("OGR_WFS_USE_STREAMING", "NO");
  // Each kind of remote file has a debug key of its own, such as VSICURL, S3 or AZURE.
  set_option("CPL_DEBUG", "ON");
  set_option(kTimeoutOption, nullptr);
  innermost_gdal_guard = this;
  gdal_->push_handler(on_message);
  gdal_->push_http_callback(on_http_request, this);
  gdal_->reset_error();
}

GdalGuard::~GdalGuard() {
  // PostgreSQL does not end the scans of a failed statement, so ogr_fdw never closes their
  // datasets. Only a dataset with a source's own name is closed here. The others belong to those.
  if (std::uncaught_exceptions() > earlier_exceptions_) {
    std::vector<void*> left_open;
    for (void* dataset : open_datasets()) {
      if (std::count(earlier_datasets_.begin(), earlier_datasets_.end(), dataset) == 0 &&
          std::count(sources_.begin(), sources_.end(), gdal_->name_of_dataset(dataset)) != 0) {
        left_open.push_back(dataset);
      }
    }
    for (void* dataset : left_open) gdal_->close_dataset(dataset);
  }
  gdal_->clear_file_cache();
  gdal_->pop_http_callback();
  gdal_->pop_handler();
  innermost_gdal_guard = outer_;
  for (const auto& [name, value] : earlier_options_) {
    gdal_->set_own_option(name, value ? value->c_str() : nullptr);
  }
}

void GdalGuard::set_option(const char* name, const char* value) {
  const char* earlier = gdal_->get_own_option(name, nullptr);
  earlier_options_.emplace_back(name, earlier != nullptr ? std::optional(earlier) : std::nullopt);
  gdal_->set_own_option(name, value);
}

std::vector<void*> GdalGuard::open_datasets() const {
  void** datasets = nullptr;
  int count = 0;
  gdal_->list_datasets(&datasets, &count);
  std::vector<void*> copy(count);
  std::copy_n(datasets, count, copy.begin());
  return copy;
}

std::string GdalGuard::search_path(const std::string& callers) const {
  return callers + (callers.empty() ? "" : ", ") + postgis_schema();
}

void GdalGuard::before_statement() { gdal_->clear_file_cache(); }

void GdalGuard::call(const std::function<void()>& work) {
  before_request();
  try {
    pg_call([&] { work(); });
  } catch (const PostgresError& error) {
    // ogr_fdw's own error says less than GDAL's, and quotes the request.
    if (ERRCODE_TO_CATEGORY(error.data->sqlerrcode) == ERRCODE_FDW_ERROR) raise_failure();
    throw;
  }
  raise_failure();
}

void GdalGuard::before_request() {
  // With ours out of the way, this reads a timeout from the foreign server's config_options.
  gdal_->set_own_option(kTimeoutOption, nullptr);
  if (!get_timeout_active(STATEMENT_TIMEOUT)) return;
  const long configured = std::strtol(gdal_->get_option(kTimeoutOption, "0"), nullptr, 10);
  const TimestampTz left = get_timeout_finish_time(STATEMENT_TIMEOUT) - GetCurrentTimestamp();
  // Whole seconds, rounded up, so that PostgreSQL's own timeout has fired when GDAL returns.
  const long seconds = std::max<TimestampTz>(left, 0) / USECS_PER_SEC + 1;
  if (configured > 0 && configured < seconds) return;
  gdal_->set_own_option(kTimeoutOption, std::to_string(seconds).c_str());
}

void GdalGuard::raise_failure() {
  check_for_interrupts();
  if (warning_) {
    warn_once("GDAL gave a warning for foreign server " + server_, *std::exchange(warning_, {}));
  }
  if (!failure_) failure_ = std::exchange(failed_range_, {});
  if (!failure_) return;
  throw Error(kProviderFailed, "could not read from foreign server " + server_ + ": " + *failure_,
              "Nothing was changed. Try again later.");
}

void GdalGuard::on_message(int kind, int /*number*/, const char* text) noexcept {
  GdalGuard& guard = *innermost_gdal_guard;
  if (guard.failure_) return;
  if (kind >= kFailure) {
    guard.failure_ = without_coordinates(text);
  } else if (std::strstr(text, "Retrying ") != nullptr) {
    // GDAL says this right after the failure that it will try again.
    guard.failed_range_.reset();
  } else if (kind == kWarning) {
    guard.warning_ = without_coordinates(text);
  } else if (reports_failed_range(text)) {
    guard.failed_range_ = without_coordinates(text);
  } else {
    guard.failure_ = std::exchange(guard.failed_range_, {});
  }
}

// GDAL calls this for each request to a web service. Returning null lets GDAL make the request
// itself.
void* GdalGuard::on_http_request(const char* url, const char* const* options, void* progress,
                                 void* progress_data, void* write, void* write_data,
                                 void* guard) noexcept {
  auto& self = *static_cast<GdalGuard*>(guard);
  if (self.is_requesting_ || only_closes_a_connection(options)) return nullptr;
  if (!self.failure_ && (QueryCancelPending != 0 || ProcDiePending != 0)) {
    self.failure_ = "the request was canceled";
  }
  // GDAL makes several requests in one call, and goes on after a failed one. Each could stall.
  if (self.failure_) {
    auto* refusal = static_cast<HttpResult*>(self.gdal_->allocate(1, sizeof(HttpResult)));
    if (refusal == nullptr) return nullptr;
    refusal->status = 1;
    refusal->error = self.gdal_->copy_text(self.failure_->c_str());
    return refusal;
  }
  self.before_request();
  self.is_requesting_ = true;
  const std::string mended = self.ogc_requests_.mended(url);
  HttpResult* result =
      self.gdal_->request(mended.c_str(), options, progress, progress_data, write, write_data);
  self.is_requesting_ = false;
  if (result == nullptr || result->error != nullptr || result->body == nullptr) return result;
  const std::string_view body(result->body, result->size);
  self.ogc_requests_.note_reply(mended, body);
  if (!self.failure_ && is_error_in_place_of_features(url, body)) {
    self.failure_ = "the reply has no features: " + without_coordinates(body);
  }
  return result;
}

}  // namespace nvdd::pg
