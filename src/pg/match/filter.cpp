#include "pg/match/filter.hpp"

#include <charconv>
#include <cstdint>
#include <string_view>

#include "core/base/error.hpp"
#include "pg/match/operators.hpp"

extern "C" {
#include <utils/array.h>
#include <utils/jsonb.h>
}

namespace nvdd::pg {
namespace {

struct Member {
  std::string key;  // empty in an array
  JsonbValue value;
};

Error bad_shape() {
  return {kInvalidParameter, "match must be a JSON object of values, lists of values or operators",
          R"(For example: {"category": ["atm", "bank"], "open": true, "rating": {">=": 4}})"};
}

bool is_array(const JsonbValue& value) {
  return value.type == jbvBinary && JsonContainerIsArray(value.val.binary.data);
}

bool is_object(const JsonbValue& value) { return value.type == jbvBinary && !is_array(value); }

std::vector<Member> members_of(JsonbContainer* container) {
  JsonbIterator* iterator = pg_call([&] { return JsonbIteratorInit(container); });
  std::vector<Member> members;
  std::string key;
  for (;;) {
    check_for_interrupts();
    JsonbValue value;
    const JsonbIteratorToken token =
        pg_call([&] { return JsonbIteratorNext(&iterator, &value, /*skipNested=*/true); });
    if (token == WJB_DONE) return members;
    if (token == WJB_KEY) key.assign(value.val.string.val, value.val.string.len);
    if (token == WJB_VALUE || token == WJB_ELEM) members.push_back({key, value});
  }
}

std::vector<Member> conditions_of(Datum match) {
  Jsonb* json = pg_call([&] { return DatumGetJsonbP(match); });
  if (!JB_ROOT_IS_OBJECT(json)) throw bad_shape();
  return members_of(&json->root);
}

// Returns the values of a list, or a single value as a list of one.
std::vector<JsonbValue> values_of(const JsonbValue& value) {
  if (!is_array(value)) return {value};
  std::vector<JsonbValue> values;
  for (const Member& member : members_of(value.val.binary.data)) values.push_back(member.value);
  return values;
}

std::string text_of(const JsonbValue& value) {
  if (value.type == jbvString) return {value.val.string.val, std::size_t(value.val.string.len)};
  if (value.type == jbvBool) return value.val.boolean ? "true" : "false";
  if (value.type != jbvNumeric) throw bad_shape();
  return pg_call([&] {
    return DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(value.val.numeric)));
  });
}

std::string in_quotes(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    result += letter;
  }
  return result + '"';
}

std::string hstore_literal(const JsonbValue& object) {
  std::string pairs;
  for (const Member& pair : members_of(object.val.binary.data)) {
    pairs += (pairs.empty() ? "" : ",") + in_quotes(pair.key) + "=>" +
             (pair.value.type == jbvNull ? "NULL" : in_quotes(text_of(pair.value)));
  }
  return pairs;
}

Datum parsed(Oid type, const std::string& text) {
  return pg_call([&] {
    Oid input = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(type, &input, &parameter);
    return OidInputFunctionCall(input, pstrdup(text.c_str()), parameter, -1);
  });
}

Datum array_of(Oid type, const std::vector<JsonbValue>& values) {
  ArrayBuildState* array =
      pg_call([&] { return initArrayResult(type, CurrentMemoryContext, /*subcontext=*/false); });
  for (const JsonbValue& value : values) {
    check_for_interrupts();
    const bool is_null = value.type == jbvNull;
    const Datum element = is_null ? 0 : parsed(type, text_of(value));
    pg_call([&] { accumArrayResult(array, element, is_null, type, CurrentMemoryContext); });
  }
  return pg_call([&] { return makeArrayResult(array, CurrentMemoryContext); });
}

Oid element_of(Oid type) {
  return pg_call([&] { return get_element_type(type); });
}

bool is_hstore(Oid type) {
  const char* extension = extension_of_type(type);
  return extension != nullptr && std::string_view(extension) == "hstore";
}

// Converts a JSON value to a value of `type`.
Datum operand(Oid type, JsonbValue value) {
  if (type == JSONBOID) return pg_call([&] { return JsonbPGetDatum(JsonbValueToJsonb(&value)); });
  if (const Oid element = element_of(type)) return array_of(element, values_of(value));
  return parsed(type, is_object(value) && is_hstore(type) ? hstore_literal(value) : text_of(value));
}

// The type of an operator's right side. For a range column, @> takes either a range, written as in
// SQL, or a single value.
Oid operand_type(Oid column, std::string_view symbol, const JsonbValue& value) {
  if (symbol == "?") return TEXTOID;
  if (symbol[0] == '~') return extension_of_type(column) != nullptr ? column : TEXTOID;
  const Oid subtype = pg_call([&] { return get_range_subtype(column); });
  if (symbol != "@>" || subtype == InvalidOid) return column;
  const std::string text = text_of(value);
  return text == "empty" || text.find_first_of("[(") == 0 ? column : subtype;
}

// Whether the value is a number that this integer type cannot read, such as 3.5, 3.0 or 1e30.
bool outgrows(Oid type, const JsonbValue& value) {
  if (value.type != jbvNumeric || (type != INT2OID && type != INT4OID && type != INT8OID)) {
    return false;
  }
  const std::string text = text_of(value);
  const char* const end = text.data() + text.size();
  const std::int64_t most = type == INT2OID   ? PG_INT16_MAX
                            : type == INT4OID ? PG_INT32_MAX
                                              : PG_INT64_MAX;
  std::int64_t whole = 0;
  const auto [stop, failure] = std::from_chars(text.data(), end, whole);
  return failure != std::errc() || stop != end || whole > most || whole < -most;
}

// LIKE notices such a pattern only once a row fits all that comes before its end.
void require_finished_pattern(const JsonbValue& pattern) {
  if (pattern.type != jbvString) return;
  const std::string text = text_of(pattern);
  if ((text.size() - (text.find_last_not_of('\\') + 1)) % 2 == 0) return;
  throw Error(kInvalidEscape, "match has a pattern that ends in a backslash",
              "Write two backslashes to find one.");
}

bool is_computed(Column shown) {
  constexpr char kVirtual = 'v';  // a generated column of PostgreSQL 18 that is not stored
  const std::optional<Column> origin = origin_of(shown);
  return !origin ||
         pg_call([&] { return get_attgenerated(origin->relation, origin->number); }) == kVirtual;
}

// A view may compute a column with a cast that fails on the very rows that it hides. Of an
// extension's operators nothing is known, apart from those of the two that are listed here.
bool may_fail_on_hidden_row(const SpatialTable& places, int index, Oid type) {
  if (!places.lineage.has_view) return false;
  const char* extension = extension_of_type(type);
  const bool has_known_operators =
      extension == nullptr || std::string_view(extension) == "citext" || is_hstore(type);
  return !has_known_operators || is_computed(places.spatial_column()) ||
         is_computed({places.relation, static_cast<AttrNumber>(index + 1)});
}

// Adds the conditions on one column to a Filter.
class ColumnFilter {
 public:
  ColumnFilter(const SpatialTable& places, const std::string& name, HiddenRows hidden_rows,
               Filter& filter)
      : name_(name), table_(places.table), parameters_(filter.parameters) {
    const int index = places.index_of(name, "match");
    column_ = places.column_sql(index);
    type_ = pg_call([&] { return getBaseType(TupleDescAttr(places.columns, index)->atttypid); });
    collation_ = TupleDescAttr(places.columns, index)->attcollation;
    // The type json has no operators. Its cast fails on a few values, such as "\u0000".
    const bool is_json = type_ == JSONOID;
    if (is_json) column_ = cast_sql(column_, type_ = JSONBOID);
    const bool is_late =
        hidden_rows == HiddenRows::kStayHidden &&
        (may_fail_on_hidden_row(places, index, type_) || (is_json && places.lineage.has_view));
    sql_ = is_late ? &filter.late_sql : &filter.sql;
    filter.columns.push_back(index);
  }

  // Requires the column to equal one of the values, or with "<>", none of them. A null in the list
  // works as IS NULL does.
  void add_list(const char* symbol, const JsonbValue& listed) {
    const bool equal = std::string_view(symbol) == "=";
    const std::vector<JsonbValue> given = values_of(listed);
    if (given.size() == 1 && given[0].type == jbvNull) return add_null_test(equal);
    widen_for(listed);
    const Oid array_type = pg_call([&] { return get_array_type(type_); });
    const std::optional<NamedOperator> compare = find_operator(symbol, type_, type_);
    if (!compare || array_type == InvalidOid) {
      throw Error(kTypeMismatch, "match cannot compare column \"" + name_ + "\"",
                  "It takes columns of scalar types that have equality.");
    }
    std::vector<JsonbValue> values;
    bool has_null = false;
    for (const JsonbValue& value : given) {
      has_null = has_null || value.type == jbvNull;
      if (value.type != jbvNull) values.push_back(value);
    }
    std::string sql = column_ + " " + compare->sql() + (equal ? " ANY (" : " ALL (") +
                      parameters_.add(array_type, array_of(type_, values)) + ")";
    if (has_null) sql += equal ? " OR " + column_ + " IS NULL" : " AND " + column_ + " IS NOT NULL";
    *sql_ += " AND (" + sql + ")";
  }

  void add(const Member& condition) {
    const char* symbol = operator_symbol(condition.key);
    const JsonbValue& value = condition.value;
    const bool equal = std::string_view(symbol) == "=";
    if (equal || std::string_view(symbol) == "<>") {
      if (value.type == jbvNull) return add_null_test(equal);
      const bool holds_lists = type_ == JSONBOID || element_of(type_) != InvalidOid;
      if (is_array(value) && !holds_lists) return add_list(symbol, value);
    }
    if (!equal && std::string_view(symbol) != "<>" && is_comparison(symbol)) refuse_as_text(value);
    widen_for(value);
    const Oid right = operand_type(type_, symbol, value);
    const std::optional<NamedOperator> found = find_operator(symbol, type_, right);
    if (!found) {
      throw Error(kUndefinedOperator, "match cannot apply " + condition.key + " to column \"" +
                                          name_ + "\" of type " +
                                          pg_call([&] { return format_type_be(type_); }));
    }
    const Datum operand_value = operand(right, value);
    const bool is_pattern = symbol[0] == '~';
    if (is_pattern) require_finished_pattern(value);
    if (!is_comparison(symbol) && (is_pattern || right == type_)) {
      try_operator(*found, right, collation_, operand_value);
    }
    *sql_ += " AND " + column_ + " " + found->sql() + " " + parameters_.add(right, operand_value);
  }

 private:
  void add_null_test(bool is_null) {
    *sql_ += " AND " + column_ + (is_null ? " IS NULL" : " IS NOT NULL");
  }

  // As text, 11 and 22 would both be more than 100.
  void refuse_as_text(const JsonbValue& value) const {
    char category = 0;
    bool is_preferred = false;
    pg_call([&] { get_type_category_preferred(type_, &category, &is_preferred); });
    if (value.type != jbvNumeric || category != TYPCATEGORY_STRING) return;
    throw Error(kTypeMismatch,
                "match cannot order column \"" + name_ + "\" by a number, because it holds text",
                "Give the column a numeric type: ALTER TABLE " + table_ + " ALTER " + column_ +
                    " TYPE numeric USING NULLIF(" + column_ + ", '')::numeric;");
  }

  // Compares an integer column as numeric if a value needs that, as SQL does.
  void widen_for(const JsonbValue& listed) {
    for (const JsonbValue& value : values_of(listed)) {
      if (!outgrows(type_, value)) continue;
      column_ = "pg_catalog.numeric(" + column_ + ")";
      type_ = NUMERICOID;
    }
  }

  const std::string& name_;
  const std::string& table_;
  Parameters& parameters_;
  std::string* sql_;
  std::string column_;
  Oid type_;
  Oid collation_;
};

}  // namespace

Filter filter_of(const SpatialTable& places, std::optional<Datum> match, HiddenRows hidden_rows) {
  Filter filter;
  if (!match) return filter;
  for (const Member& member : conditions_of(*match)) {
    const auto column = [&] { return ColumnFilter(places, member.key, hidden_rows, filter); };
    if (!is_object(member.value)) {
      column().add_list("=", member.value);
      continue;
    }
    const std::vector<Member> operators = members_of(member.value.val.binary.data);
    if (operators.empty()) throw bad_shape();
    for (const Member& condition : operators) column().add(condition);
  }
  return filter;
}

std::vector<std::string> columns_named_by(Datum match) {
  std::vector<std::string> names;
  for (const Member& member : conditions_of(match)) names.push_back(member.key);
  return names;
}

}  // namespace nvdd::pg
