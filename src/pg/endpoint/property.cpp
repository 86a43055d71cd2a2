#include "pg/endpoint/property.hpp"

#include <optional>
#include <string_view>

#include "core/base/error.hpp"
#include "core/earth/clip.hpp"
#include "core/endpoint/geojson.hpp"
#include "pg/base/varlena.hpp"
#include "pg/postgis/values.hpp"

extern "C" {
#include <access/detoast.h>
#include <nodes/makefuncs.h>
#include <utils/fmgroids.h>
}

namespace nvdd::pg {
namespace {

// to_json takes any type, and learns which from the expression that calls it.
FmgrInfo* to_json_for(Oid type) {
  auto* function = static_cast<FmgrInfo*>(palloc(sizeof(FmgrInfo)));
  fmgr_info(F_TO_JSON, function);
  List* arguments = lappend(NIL, makeNullConst(type, -1, InvalidOid));
  fmgr_info_set_expr(reinterpret_cast<Node*>(makeFuncExpr(F_TO_JSON, JSONOID, arguments, InvalidOid,
                                                          InvalidOid, COERCE_EXPLICIT_CALL)),
                     function);
  return function;
}

// PostGIS refuses to write a curve or a surface as GeoJSON, and writes a NaN that JSON does not
// allow. Returns false for any other geometry.
bool append_awkward_geometry(std::string& json, Datum value) {
  const DecodedShape decoded = decoded_in_lines(SpatialType::kGeometry, value);
  if (!decoded.has_curve && !decoded.has_surface &&
      is_on_the_map(Surface::plane(), decoded.shape)) {
    return false;
  }
  append_geometry(json, part_on_the_map(Surface::plane(), decoded.shape), decoded.is_collection);
  return true;
}

}  // namespace

Property::Property(const SpatialTable& places, int index) : index_(index) {
  const FormData_pg_attribute& column = *TupleDescAttr(places.columns, index);
  name_ = NameStr(column.attname);
  append_string(key_, name_);
  type_ = pg_call([&] { return getBaseType(column.atttypid); });
  has_variable_length_ = column.attlen == -1;
  is_geometry_ = type_ == type_oid(SpatialType::kGeometry);
  // The commonest types are written here, which is several times faster than to_json.
  if (!is_text() && type_ != INT4OID && type_ != INT8OID) {
    to_json_ = pg_call([&] { return to_json_for(type_); });
  }
}

bool Property::append(std::string& json, TupleTableSlot* row, std::size_t max_bytes) const {
  json.append(key_).push_back(':');
  const std::optional<Datum> value = field_of(row, index_);
  if (value && has_variable_length_) {
    // The wordiest stored form, a jsonb list of digits, takes 6 bytes for each byte of its JSON.
    const std::size_t stored_for_each = is_text() || type_ == BYTEAOID ? 1 : 8;
    if (toast_raw_datum_size(*value) / stored_for_each > max_bytes) return false;
  }
  if (!value) {
    json += "null";
  } else if (to_json_ != nullptr) {
    if (!is_geometry_ || !append_awkward_geometry(json, *value)) append_by_to_json(json, *value);
  } else if (is_text()) {
    append_string(json, bytes_of(*value));
  } else {
    json += std::to_string(type_ == INT4OID ? DatumGetInt32(*value) : DatumGetInt64(*value));
  }
  return true;
}

void Property::append_by_to_json(std::string& json, Datum value) const {
  try {
    json += bytes_of(pg_call([&] { return FunctionCall1(to_json_, value); }));
  } catch (const PostgresError& error) {
    if (error.data->sqlerrcode != ERRCODE_INTERNAL_ERROR) throw;
    // The row is not named, because that would tell a reader of the log where a user is.
    throw Error(kInvalidParameter, "JSON cannot hold a value of the published column " + key_,
                std::string(error.data->message) + ". Publish a view that casts \"" + name_ +
                    "\" to text, or mend the rows on which to_json fails.");
  }
}

}  // namespace nvdd::pg
