#include "pg/mirror/keys.hpp"

#include <optional>
#include <vector>

#include "pg/base/varlena.hpp"
#include "pg/match/operators.hpp"

namespace nvdd::pg {
namespace {

Oid base_type_of(const Pairing& pairing, const CopiedColumn& column) {
  const Oid type = TupleDescAttr(pairing.target.columns, column.target_index)->atttypid;
  return pg_call([&] { return getBaseType(type); });
}

// `condition` holds for the rows whose keys are sound. A view of none would only hide the fault.
std::string key_hint(const Pairing& pairing, const std::string& condition, bool has_sound_rows) {
  if (!has_sound_rows) {
    return "Every row that it sent has this fault. Check that the key is a column which the "
           "provider fills with its ids, and that the source spells the column's name right.";
  }
  return "To leave such rows out, mirror this view instead: CREATE VIEW mended AS SELECT * FROM " +
         pairing.source.places.table + " WHERE " + condition + ";";
}

}  // namespace

std::string new_value(const Pairing& pairing, const CopiedColumn& column) {
  return cast_sql("n." + pairing.target.column_name(column.target_index),
                  base_type_of(pairing, column));
}

std::string same_key(const Pairing& pairing, Join join) {
  std::string same;
  for (const CopiedColumn& column : pairing.columns) {
    if (!column.is_key) continue;
    const Oid type = base_type_of(pairing, column);
    std::string value = new_value(pairing, column);
    // With a plain `=`, the planner could read the whole index, as it would for a merge join.
    if (join == Join::kByIndex && column.leads_key &&
        pg_call([&] { return get_array_type(type); }) != InvalidOid) {
      value.insert(0, "ANY (ARRAY[").append("])");
    }
    extend(same, " AND ",
           "o." + pairing.target.column_sql(column.target_index) + " " +
               find_operator("=", type, type).value().sql() + " " + value);
  }
  return same;
}

std::string with_distinct_keys(const Pairing& pairing, const std::string& new_rows,
                               const Parameters& parameters) {
  std::string names;
  std::string key;
  std::string literals;
  for (const CopiedColumn& column : pairing.columns) {
    if (!column.is_key) continue;
    const std::string value = new_value(pairing, column);
    extend(names, ", ", pairing.target.column_name(column.target_index));
    extend(key, ", ", value);
    // A key that includes the geometry would put a coordinate in the message.
    const bool is_place = column.target_index == pairing.target.column_index;
    extend(literals, ", ",
           is_place ? "'...'" : "pg_catalog.quote_literal(" + value + "::pg_catalog.text)");
  }
  const std::string has_null = "NOT ROW(" + key + ") IS NOT NULL";
  const std::string by_key = " FROM " + new_rows + " GROUP BY " + key + " HAVING ";
  const auto keys_having = [&](const std::string& condition, int limit) {
    Rows rows(columns_of({{"key", TEXTOID}}));
    execute("SELECT CASE WHEN NOT " + has_null + " THEN pg_catalog.concat_ws(', ', " + literals +
                ") END" + by_key + condition + " LIMIT " + std::to_string(limit),
            parameters, &rows);
    std::vector<std::optional<std::string>> keys;
    rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
      const std::optional<Datum> text = field_of(row, 0);
      keys.push_back(text ? std::optional(std::string(bytes_of(*text))) : std::nullopt);
    });
    rows.release();
    return keys;
  };
  const auto bad_keys = [&](const std::string& count) {
    return keys_having(has_null + " OR pg_catalog." + count + " OPERATOR(pg_catalog.>) 1", 1);
  };
  // Comparing whole rows is slow, so it is done only if some key comes twice.
  if (bad_keys("count(*)").empty()) return new_rows;
  const auto bad = bad_keys("count(DISTINCT ROW(n.*)::pg_catalog.text)");
  if (bad.empty()) return "(SELECT DISTINCT ON (" + key + ") * FROM " + new_rows + ") AS n";
  const std::size_t keys_without_null = keys_having("NOT " + has_null, 2).size();
  const std::optional<std::string>& value = bad[0];
  if (!value) {
    throw Error(kNotNullViolation, "the provider sent a row with NULL in the key (" + names + ")",
                key_hint(pairing, "(" + names + ") IS NOT NULL", keys_without_null > 0));
  }
  throw Error(kUniqueViolation,
              "the provider sent different rows with the key (" + names + ") = (" + *value + ")",
              key_hint(pairing, "(" + names + ") IS DISTINCT FROM (" + *value + ")",
                       keys_without_null > 1));
}

}  // namespace nvdd::pg
