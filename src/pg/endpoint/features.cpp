#include "pg/endpoint/features.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "core/crowds/tracts.hpp"
#include "core/earth/clip.hpp"
#include "core/earth/frame.hpp"
#include "core/endpoint/geojson.hpp"
#include "core/endpoint/needed_part.hpp"
#include "pg/endpoint/fixed_settings.hpp"
#include "pg/postgis/overlay.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/postgis/stored_layout.hpp"

namespace nvdd::pg {
namespace {

bool has_seam(const Ring& ring) { return poleward_edge(bounding_box(ring)) == 90; }

bool crosses_itself(const Ring& shell) {
  if (has_seam(shell) || is_plainly_convex({{shell}})) return false;
  const Polygons valid = made_valid({{shell}});
  return valid.shells.size() > 1 || !valid.holes.empty();
}

// A ring round a pole is drawn with a seam from that pole. A hole may lie across the seam, and must
// then become a notch on each side of it. A device also takes each polygon for geometry. So a
// geography that crosses itself is cut into the parts that PostGIS counts as inside.
Polygons as_a_device_reads_it(const Polygons& polygons, SpatialType type) {
  Polygons result;
  for (Polygons& part : parts_of(polygons)) {
    const auto is_at_seam = [&](const Hole& hole) {
      return has_seam(part.shells[0]) || has_seam(hole.ring);
    };
    if (std::any_of(part.holes.begin(), part.holes.end(), is_at_seam) ||
        (type == SpatialType::kGeography && crosses_itself(part.shells[0]))) {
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

// Every feature is longer than this.
constexpr std::size_t kLeastFeatureBytes = 80;

// Writes the place of each row.
class PlaceWriter {
 public:
  PlaceWriter(const Candidates& candidates, const FeatureFormat& format)
      : candidates_(candidates), stored_(candidates.stored), format_(format) {}

  // Returns false if the place alone is too large for a reply.
  bool append(std::string& json, Datum place, Point location) const {
    if (!std::isnan(location.x) && summary_of(stored_.type, place).is_simple) {
      append_point(json, location);
      return true;
    }
    // An added vertex takes some 35 bytes. A shape that is to be clipped is drawn whole first, and
    // so is allowed many vertices however small the reply must be.
    const std::size_t most_added = std::max<std::size_t>(format_.max_bytes / 24, 1 << 18);
    const auto to_degrees = [&](const Points& points) {
      return converted(stored_, System::of(SpatialType::kGeometry, kWgs84), points);
    };
    const DecodedShape decoded = candidates_.decoded(place);
    std::optional<Shape> shape =
        in_degrees(stored_.surface, decoded.shape, to_degrees, format_.audience, most_added);
    if (!shape) return false;
    if (stored_.surface.kind != Surface::kDegrees) {
      shape->polygons = as_a_device_reads_it(shape->polygons, stored_.type);
      shape = part_on_the_map(Surface::wgs84(Surface::kDegrees), std::move(*shape));
    }
    append_geometry(json, format_.clips ? needed_part(*shape, format_.audience) : *shape,
                    decoded.is_collection);
    return true;
  }

 private:
  const Candidates& candidates_;
  const System& stored_;
  const FeatureFormat& format_;
};

}  // namespace

FeatureWriter::FeatureWriter(const SpatialTable& places, const std::vector<int>& published,
                             const FeatureFormat& format, std::string_view query)
    : format_(format), start_(R"({"type":"FeatureCollection","query":)") {
  properties_.reserve(published.size());
  for (const int index : published) properties_.emplace_back(places, index);
  append_string(start_, query);
  start_ += R"(,"features":[)";
}

ResultLimit FeatureWriter::limit(std::size_t max_rows) const {
  return {std::min(max_rows, format_.max_bytes / kLeastFeatureBytes), format_.max_bytes,
          [this](Candidates& candidates, const std::vector<bool>& is_needed) {
            features_of(candidates, is_needed);
          },
          /*limits_work=*/true};
}

std::vector<std::string> FeatureWriter::features_of(Candidates& candidates,
                                                    const std::vector<bool>& is_needed) const {
  const PlaceWriter places(candidates, format_);
  std::vector<std::string> features;
  std::size_t size = start_.size() + 1;  // each feature is followed by a comma or a bracket
  std::string json;
  const auto add = [&](std::size_t index, TupleTableSlot* row) {
    if (!is_needed[index]) return;
    json = R"({"type":"Feature","geometry":)";
    bool fits = places.append(json, field_of(row, candidates.place_index).value(),
                              candidates.locations[index]);
    json += R"(,"properties":{)";
    for (const Property& property : properties_) {
      if (&property != properties_.data()) json += ',';
      fits = fits && property.append(json, row, format_.max_bytes);
    }
    json += "}}";
    size += json.size() + 1;
    if (!fits || size > format_.max_bytes) throw LimitExceeded(features.size());
    features.push_back(json);
  };
  const auto write = [&] {
    candidates.rows.for_each(add);
    return std::move(features);
  };
  const auto depends_on_settings = std::mem_fn(&Property::depends_on_settings);
  return std::any_of(properties_.begin(), properties_.end(), depends_on_settings)
             ? with_fixed_settings(write)
             : write();
}

std::string FeatureWriter::collection_of(NeededRows found) const {
  std::vector<std::string> features;
  if (found.candidates) {
    features = features_of(*found.candidates, found.is_needed);
    found.candidates->rows.release();
  }
  std::sort(features.begin(), features.end());
  std::size_t size = start_.size() + 2;
  for (const std::string& feature : features) size += feature.size() + 1;
  std::string json = start_;
  json.reserve(size);
  for (const std::string& feature : features) {
    if (&feature != features.data()) json += ',';
    json += feature;
  }
  json += "]}";
  return json;
}

}  // namespace nvdd::pg
