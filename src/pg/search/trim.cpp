#include "pg/search/trim.hpp"

#include <algorithm>
#include <functional>
#include <optional>

#include "core/earth/box.hpp"
#include "core/search/rim_walk.hpp"
#include "pg/postgis/geodesics.hpp"
#include "pg/postgis/point_transform.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/search/measure.hpp"

namespace nvdd::pg {
namespace {

std::vector<bool> meeting_space(Candidates& candidates, const PolygonValue& space) {
  IntersectionTest test(space, candidates);
  std::vector<bool> meets(candidates.rows.size());
  candidates.rows.for_each(
      [&](std::size_t index, TupleTableSlot* row) { meets[index] = test.meets(index, row); });
  return meets;
}

}  // namespace

std::vector<Footprint> footprints_of(Candidates& candidates, const SearchRequest& request) {
  std::vector<Footprint> places;
  places.reserve(candidates.locations.size());
  for (const Point location : candidates.locations) places.push_back({{location, 0}});
  if (std::none_of(places.begin(), places.end(), std::mem_fn(&Footprint::is_nowhere))) {
    return places;
  }

  const System& system = request.system;
  const System& stored = candidates.stored;
  const FootprintMaker maker(system.surface, request.zone, [system, stored](const Points& points) {
    return converted_faithfully(system, stored, points);
  });
  const PointMap to_search = candidates.conversion(system);
  candidates.rows.for_each([&](std::size_t index, TupleTableSlot* row) {
    if (!places[index].is_nowhere()) return;
    const std::optional<Datum> place = field_of(row, candidates.place_index);
    // A point with no location is NaN, or lies outside the search system's map.
    if (!place || summary_of(stored.type, *place).point) return;
    const Shape shape = candidates.decoded(*place).shape;
    places[index] = maker.of(
        {stored.surface, shape, candidates.column_boxes, to_search, is_native(stored, system)});
  });
  return places;
}

std::vector<bool> needed_among(std::vector<Footprint> places, const SearchRequest& request,
                               double grain) {
  const Surface& surface = request.system.surface;
  const Box& zone = request.zone;
  const auto& [r, k] = request.cutoff;
  if (r) {
    std::vector<bool> is_within = within_reach(surface, zone, places, *r);
    if (!k) return is_within;
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (!is_within[i]) places[i] = Footprint::nowhere();
    }
  }
  SystemGeodesics geodesics(request.system);
  return among_nearest(surface, zone, places, static_cast<std::size_t>(k.value()), geodesics,
                       grain);
}

std::vector<bool> surely_needed_among(const std::vector<Footprint>& places,
                                      const SearchRequest& request) {
  // A place in the zone is the nearest for a user who stands on it.
  const double reach = request.cutoff.k ? 0 : request.cutoff.r.value();
  return within_reach(request.system.surface, request.zone, places, reach);
}

std::vector<bool> needed_among(Candidates& candidates, const SearchRequest& request) {
  if (request.space != nullptr) return meeting_space(candidates, *request.space);
  return needed_among(footprints_of(candidates, request), request);
}

std::vector<bool> surely_needed_among(Candidates& candidates, const SearchRequest& request) {
  if (request.space != nullptr) return meeting_space(candidates, *request.space);
  return surely_needed_among(footprints_of(candidates, request), request);
}

void require_at_most(std::size_t max_rows, const std::vector<bool>& is_needed) {
  const auto count = std::count(is_needed.begin(), is_needed.end(), true);
  if (static_cast<std::size_t>(count) > max_rows) throw LimitExceeded(max_rows);
}

std::size_t count_within_limit(Candidates& candidates, const SearchRequest& request,
                               bool checks_size) {
  const ResultLimit& limit = request.limit;
  if (limit.rows == kAllRows) return 0;
  const std::vector<bool> is_needed = surely_needed_among(candidates, request);
  require_at_most(limit.rows, is_needed);
  if (checks_size && limit.check_size) limit.check_size(candidates, is_needed);
  return static_cast<std::size_t>(std::count(is_needed.begin(), is_needed.end(), true));
}

}  // namespace nvdd::pg
