#include "pg/base/messages.hpp"

#include <algorithm>

#include "pg/base/postgres.hpp"

namespace nvdd::pg {
namespace {

constexpr std::string_view kDigits = "0123456789";

std::size_t span_of(std::string_view text, std::string_view letters) {
  return std::min(text.find_first_not_of(letters), text.size());
}

}  // namespace

std::string without_numbers(std::string_view text, Keep keep) {
  std::string kept;
  while (!text.empty()) {
    std::size_t size = 1;
    if (span_of(text.substr(span_of(text, "-.")), kDigits) == 0) {
      kept += text[0];
    } else {
      const bool is_srid = keep == Keep::kSrids && kept.size() >= 5 &&
                           pg_strncasecmp(&kept[kept.size() - 5], "srid", 4) == 0;
      size = span_of(text, is_srid ? "-.0123456789" : "+-.0123456789e");
      const bool is_status = keep == Keep::kStatuses && size <= 3 && span_of(text, kDigits) == size;
      kept += is_srid || is_status ? text.substr(0, size) : "?";
    }
    text.remove_prefix(size);
  }
  return kept;
}

}  // namespace nvdd::pg
