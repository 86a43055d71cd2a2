#include "pg/sources/candidates.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "core/earth/clip.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/postgis/values.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

PointMap Candidates::conversion(const System& search_system) const {
  // A column box exists only where the projection was found to be sound. Without one, each point is
  // checked by converting it back.
  const bool is_sound = !column_boxes.empty() || search_system.surface.on_earth();
  return [from = stored, search_system, is_sound](const Points& points) {
    return is_sound ? converted(from, search_system, points)
                    : converted_faithfully(from, search_system, points);
  };
}

DecodedShape Candidates::decoded(Datum place) const {
  DecodedShape result = decoded_in_lines(stored.type, place);
  result.shape = part_on_the_map(stored.surface, std::move(result.shape));
  return result;
}

void Candidates::locate(const System& search_system) {
  const Point nowhere{NAN, NAN};
  locations.assign(rows.size(), nowhere);
  rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    const std::optional<Datum> place = field_of(row, place_index);
    if (!place) return;
    const GeometrySummary summary = summary_of(stored.type, *place);
    if (summary.srid != stored.srid) throw MixedColumn();
    if (summary.point) locations[index] = point_on_the_map(stored.surface, *summary.point);
  });
  const std::vector<std::optional<Point>> images = conversion(search_system)(locations);
  for (std::size_t i = 0; i < locations.size(); ++i) locations[i] = images[i].value_or(nowhere);
}

}  // namespace nvdd::pg
