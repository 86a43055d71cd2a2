// Keeps GDAL in working order while nvdd reads a table of ogr_fdw.
//
// ogr_fdw's error handler calls elog(ERROR), which jumps out of GDAL past its destructors. The
// connection can then never open that source again. It leaks descriptors, and may crash when it
// ends, which restarts the whole server. While a GdalGuard lives, GDAL's failures are only
// recorded.
//
// GDAL is found with dlsym, so nvdd does not depend on it. test_failing_providers.py would
// notice a change in GDAL. `make test-release` runs it on the current GDAL too.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pg/base/guard.hpp"
#include "pg/ogr/ogc_requests.hpp"
#include "pg/statements/wrapper_guard.hpp"

namespace nvdd::pg {

class GdalGuard final : public WrapperGuard {
 public:
  // Returns null unless one of these foreign tables belongs to ogr_fdw.
  static std::unique_ptr<GdalGuard> for_tables(const std::vector<Oid>& foreign_tables);

  GdalGuard(const GdalGuard&) = delete;
  GdalGuard& operator=(const GdalGuard&) = delete;
  // Gives GDAL its own settings back. After an error, it also closes what ogr_fdw left open.
  ~GdalGuard() override;

  // ogr_fdw looks for PostGIS in search_path. If it is not there, every geometry comes back NULL.
  std::string search_path(const std::string& callers) const override;
  // GDAL keeps parts of remote files, and its failures to find them, for the life of the process.
  // Dropping them makes each statement a new reading, so that one can check another.
  void before_statement() override;
  void call(const std::function<void()>& work) override;

 private:
  struct Library;

  GdalGuard(std::unique_ptr<Library> gdal, std::string server, std::vector<std::string> sources,
            OgcRequests ogc_requests);
  static void on_message(int kind, int number, const char* text) noexcept;
  static void* on_http_request(const char* url, const char* const* options, void* progress,
                               void* progress_data, void* write, void* write_data,
                               void* guard) noexcept;
  // Limits GDAL's requests to what is left of statement_timeout.
  void before_request();
  // Throws if GDAL has failed since the guard was made. Rows that came meanwhile may not be all.
  void raise_failure();
  void set_option(const char* name, const char* value);
  std::vector<void*> open_datasets() const;

  static inline GdalGuard* innermost_gdal_guard = nullptr;
  GdalGuard* outer_ = innermost_gdal_guard;
  std::unique_ptr<Library> gdal_;
  std::string server_;                // the name of the foreign server, for messages
  std::vector<std::string> sources_;  // the `datasource` options
  OgcRequests ogc_requests_;
  std::vector<void*> earlier_datasets_;
  std::vector<std::pair<const char*, std::optional<std::string>>> earlier_options_;
  int earlier_exceptions_;
  bool is_requesting_ = false;
  std::optional<std::string> failure_;
  // A failed request for part of a file. It becomes the failure unless GDAL tries it again.
  std::optional<std::string> failed_range_;
  std::optional<std::string> warning_;
};

}  // namespace nvdd::pg
