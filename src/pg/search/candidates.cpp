#include "pg/search/candidates.hpp"

#include <cmath>
#include <optional>

#include "pg/postgis/point_transform.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/tables/cursor.hpp"

namespace nvdd::pg {

PointMap Candidates::conversion(const System& asker) const {
  // Within a window the projection has been found sound.
  const bool is_sound = !windows.empty() || asker.surface.on_earth();
  return [from = stored, asker, is_sound](const Ring& points) {
    return is_sound ? converted(from, asker, points) : converted_faithfully(from, asker, points);
  };
}

void Candidates::locate(const System& asker) {
  const Point nowhere{NAN, NAN};
  spots.assign(rows.size(), nowhere);
  rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    const std::optional<Datum> place = field_of(row, place_index);
    if (!place) return;
    const Glance glance = glance_at(stored.type, *place);
    if (glance.srid != stored.srid) throw mixed_column();
    spots[index] = glance.point.value_or(nowhere);
  });
  const std::vector<std::optional<Point>> images = conversion(asker)(spots);
  for (std::size_t i = 0; i < spots.size(); ++i) spots[i] = images[i].value_or(nowhere);
}

}  // namespace nvdd::pg
