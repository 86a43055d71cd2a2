#include "pg/mirror/fetch.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/earth/box.hpp"
#include "pg/mirror/service.hpp"
#include "pg/mirror/staleness.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/search/provider_search.hpp"
#include "pg/sources/reader.hpp"

namespace nvdd::pg {
namespace {

System system_of_rows(const Pairing& pairing, const System& system) {
  const SpatialTable& source = pairing.source.places;
  std::optional<System> stored = source.find_system();
  if (stored) require_like_source(pairing.target, stored->type, stored->srid);
  // A source that declares no SRID, and has no rows, has none to show.
  if (!stored) stored = pairing.target.find_system();
  if (!stored) stored = System::of(source.type, system.srid);
  source.require_comparable(*stored, system);
  return *stored;
}

std::size_t count_rows(const SpatialTable& target, const System& stored, const Area& area) {
  const Conditions conditions(target, stored, stored.as_geography());
  Parameters parameters;
  const std::string condition = conditions.in_area(area).whole(parameters);
  Rows result =
      Cursor("SELECT pg_catalog.count(*) FROM " + target.table + " WHERE " + condition, parameters)
          .finish();
  std::size_t count = 0;
  result.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    count = DatumGetInt64(field_of(row, 0).value());
  });
  result.release();
  return count;
}

}  // namespace

Box column_box_of(const FetchedTile& fetched, const Surface& surface) {
  return fetched.column_box.value_or(everywhere_on(surface));
}

Fetched fetch_tiles(const Pairing& pairing, const System& system, const std::vector<Tile>& tiles) {
  const SpatialTable& source = pairing.source.places;
  const bool is_service = source.lineage.table_of_other_wrapper.has_value();
  Fetched fetched{system_of_rows(pairing, system), {}, is_service};
  const System& stored = fetched.stored;
  std::optional<Service> service;
  if (is_service) service.emplace(pairing.source, stored);
  // The tiles share work_mem, down to its own least value.
  const int kilobytes = std::max(64, work_mem / static_cast<int>(tiles.size()));
  const bool needs_content = roles_may_see_different_rows(source);
  bool has_whole_source = false;
  for (const Tile& tile : tiles) {
    // A tile is on one side of the antimeridian, so it has one column box or none.
    const std::vector<Box> column_boxes = covering_boxes(system, stored, tile.box);
    FetchedTile reply{tile.box,
                      column_boxes.empty() ? std::nullopt : std::optional(column_boxes[0]),
                      Rows(source.columns, kilobytes)};
    if (!has_whole_source) {
      const Area area =
          reply.column_box ? Area{*reply.column_box, rounding_of(stored.surface, *reply.column_box)}
                           : kEverywhere;
      if (service) {
        service->add_within(area, count_rows(pairing.target, stored, area), reply.rows);
      } else if (source.is_behind_wrapper()) {
        add_from_providers(pairing.source, stored, area, reply.rows);
      } else {
        const PlaceReader file(pairing.source, stored, stored.as_geography());
        file.add_within(file.conditions().in_area(area), reply.rows);
      }
      if (needs_content) reply.content = content_of(reply.rows);
      has_whole_source = !reply.column_box;
    }
    fetched.tiles.push_back(std::move(reply));
  }
  return fetched;
}

double rounding_of(const Surface& surface, const Box& box) {
  // A float has 24 bits. Near 180 degrees, one step is 1.7 m.
  if (surface.on_earth()) return 10;
  return 0x1p-20 * std::max({-box.low.x, -box.low.y, box.high.x, box.high.y});
}

}  // namespace nvdd::pg
