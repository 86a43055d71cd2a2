#include "pg/endpoint/features.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "core/earth/frame.hpp"
#include "core/endpoint/geojson.hpp"
#include "core/endpoint/redraw.hpp"
#include "pg/base/varlena.hpp"
#include "pg/endpoint/fixed_settings.hpp"
#include "pg/postgis/overlay.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/postgis/values.hpp"

extern "C" {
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

// A ring round a pole is drawn with a seam from that pole. A hole may lie across the seam, and must
// then become a notch on each side of it.
Polygons with_holes_cut_at_seams(const Polygons& polygons) {
  Polygons result;
  for (Polygons& part : parts_of(polygons)) {
    const auto has_seam = [](const Ring& ring) { return poleward_edge(bounding_box(ring)) == 90; };
    const auto is_at_seam = [&](const Hole& hole) {
      return has_seam(part.shells[0]) || has_seam(hole.ring);
    };
    if (std::any_of(part.holes.begin(), part.holes.end(), is_at_seam)) {
      const std::vector<Hole> holes = std::exchange(part.holes, {});
      part = made_valid(part);
      for (const Hole& hole : holes) {
        // The copies overlap by a hair, so that rounding leaves no sliver between them.
        for (const double turn : {-360 + 1e-10, 0.0, 360 - 1e-10}) {
          part = difference_of(part, made_valid(shifted({{hole.ring}}, {turn, 0})));
        }
      }
    }
    append(result, part);
  }
  return result;
}

void append_place(std::string& json, const System& stored, Datum place, Point location) {
  if (!std::isnan(location.x) && summary_of(stored.type, place).is_simple) {
    return append_point(json, location);
  }
  const auto to_degrees = [&](const Points& points) {
    return converted(stored, System::of(SpatialType::kGeometry, kWgs84), points);
  };
  const DecodedShape decoded = decoded_in_lines(stored.type, place);
  if (stored.surface.kind == Surface::kDegrees) {
    return append_geometry(json, with_vertices_mapped(decoded.shape, to_degrees),
                           decoded.is_collection);
  }
  Shape shape = redrawn(stored.surface, decoded.shape, to_degrees);
  shape.polygons = with_holes_cut_at_seams(shape.polygons);
  append_geometry(json, shape, decoded.is_collection);
}

// Writes one published column.
class Property {
 public:
  Property(const SpatialTable& places, int index) : index_(index) {
    const FormData_pg_attribute& column = *TupleDescAttr(places.columns, index);
    append_string(key_, NameStr(column.attname));
    type_ = pg_call([&] { return getBaseType(column.atttypid); });
    // The commonest types are written here, which is several times faster than to_json.
    if (!is_text() && type_ != INT4OID && type_ != INT8OID) {
      to_json_ = pg_call([&] { return to_json_for(type_); });
    }
  }

  bool uses_to_json() const { return to_json_ != nullptr; }

  void append(std::string& json, TupleTableSlot* row) const {
    json.append(key_).push_back(':');
    const std::optional<Datum> value = field_of(row, index_);
    if (!value) {
      json += "null";
    } else if (uses_to_json()) {
      json += bytes_of(pg_call([&] { return FunctionCall1(to_json_, *value); }));
    } else if (is_text()) {
      append_string(json, bytes_of(*value));
    } else {
      json += std::to_string(type_ == INT4OID ? DatumGetInt32(*value) : DatumGetInt64(*value));
    }
  }

 private:
  bool is_text() const { return type_ == TEXTOID || type_ == VARCHAROID; }

  int index_;
  Oid type_;
  std::string key_;
  FmgrInfo* to_json_ = nullptr;
};

std::vector<std::string> features_of(NeededRows& found, const std::vector<Property>& properties) {
  std::vector<std::string> features;
  std::string json;
  found.consume([&](TupleTableSlot* row, Point location) {
    json = R"({"type":"Feature","geometry":)";
    append_place(json, found.candidates->stored,
                 field_of(row, found.candidates->place_index).value(), location);
    json += R"(,"properties":{)";
    for (const Property& property : properties) {
      if (&property != properties.data()) json += ',';
      property.append(json, row);
    }
    features.push_back(json += "}}");
  });
  return features;
}

}  // namespace

std::string feature_collection(const SpatialTable& places, const std::vector<int>& published,
                               NeededRows found, std::string_view query) {
  std::vector<Property> properties;
  properties.reserve(published.size());
  for (const int index : published) properties.emplace_back(places, index);
  const auto write = [&] { return features_of(found, properties); };
  std::vector<std::string> features =
      std::none_of(properties.begin(), properties.end(), std::mem_fn(&Property::uses_to_json))
          ? write()
          : with_fixed_settings(write);
  std::sort(features.begin(), features.end());

  std::string json = R"({"type":"FeatureCollection","query":)";
  append_string(json, query);
  json += R"(,"features":[)";
  for (const std::string& feature : features) {
    if (&feature != features.data()) json += ',';
    json += feature;
  }
  json += "]}";
  return json;
}

}  // namespace nvdd::pg
