#include "pg/base/arguments.hpp"

#include "core/base/error.hpp"
#include "pg/base/guard.hpp"
#include "pg/base/varlena.hpp"

extern "C" {
#include <mb/pg_wchar.h>
#include <utils/array.h>
}

namespace nvdd::pg {

std::string_view Argument::bytes() const { return bytes_of(datum()); }

std::string_view Argument::utf8() const {
  const std::string_view text = bytes();
  if (GetDatabaseEncoding() == PG_UTF8) return text;
  const char* converted = pg_call(
      [&] { return pg_server_to_any(text.data(), static_cast<int>(text.size()), PG_UTF8); });
  return converted == text.data() ? text : converted;
}

std::size_t max_rows_argument(Argument max_rows) {
  if (max_rows.int8() < 0) throw Error(kInvalidParameter, "max_rows must not be negative");
  return static_cast<std::size_t>(max_rows.int8());
}

std::optional<std::vector<std::string>> columns_argument(Argument columns) {
  if (!columns.is_given()) return std::nullopt;
  Datum* elements = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  pg_call([&] {
    deconstruct_array(DatumGetArrayTypeP(columns.datum()), NAMEOID, NAMEDATALEN,
                      /*elmbyval=*/false, TYPALIGN_CHAR, &elements, &nulls, &count);
  });
  std::vector<std::string> names;
  for (int i = 0; i < count; ++i) {
    if (nulls[i]) throw Error(kNullNotAllowed, "columns must not hold null");
    names.emplace_back(NameStr(*DatumGetName(elements[i])));
  }
  return names;
}

}  // namespace nvdd::pg
