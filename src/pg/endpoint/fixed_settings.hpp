// The settings with which the endpoint reads and writes values, such as times. A server's own may
// differ from the next server's, and one request must get the same reply from each.
#pragma once

#include <cstring>

#include "pg/base/guard.hpp"
#include "pg/base/settings.hpp"

extern "C" {
#include <utils/guc.h>
}

namespace nvdd::pg {

template <typename Work>
auto with_fixed_settings(Work work) {
  // To set this one reads a file, so it is left alone if it is right already.
  const char* abbreviations =
      pg_call([] { return GetConfigOption("timezone_abbreviations", false, false); });
  const bool has_usual_abbreviations = std::strcmp(abbreviations, "Default") == 0;
  return with_settings({{"TimeZone", "UTC"},
                        {"timezone_abbreviations", has_usual_abbreviations ? nullptr : "Default"},
                        {"DateStyle", "ISO, MDY"},
                        {"IntervalStyle", "iso_8601"},
                        {"extra_float_digits", "1"},
                        {"bytea_output", "hex"},
                        {"array_nulls", "on"}},
                       work);
}

}  // namespace nvdd::pg
