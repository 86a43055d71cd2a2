#include "pg/search/mirror_coverage.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/cells/shared_space.hpp"
#include "core/search/mirror_tiles.hpp"
#include "pg/ledger/ledger.hpp"
#include "pg/ledger/mark.hpp"
#include "pg/search/measure.hpp"
#include "pg/sources/conditions.hpp"
#include "pg/statements/spi_scope.hpp"

namespace nvdd::pg {
namespace {

std::set<Oid> mirrors_in(const SpatialTable& places) {
  std::set<Oid> mirrors;
  for (const Oid relation : places.lineage.relations) {
    if (const std::optional<Oid> mirror = mirror_of(relation)) mirrors.insert(*mirror);
  }
  return mirrors;
}

std::vector<Area> needed_areas(const SearchRequest& request) {
  const double r = request.cutoff.r.value_or(INFINITY);
  if (request.space == nullptr) {
    std::vector<Area> areas;
    for (const Box& zone : request.zones()) areas.push_back({zone, r});
    return areas;
  }
  // nvdd_search needs only what is within r of the cell, though its space holds more.
  const std::optional<Box> cell =
      r > 0 ? cell_of_shared_space(request.system.surface, request.space->polygons) : std::nullopt;
  return {cell ? Area{*cell, r} : Area{request.zone, 0}};
}

// The tiles must be as old as the rows that the search has read.
Snapshot snapshot_of_search() { return SpiScope::current().snapshot(); }

bool have_tiles_over(const std::vector<LedgerEntry>& entries, const Area& area,
                     const System& system) {
  std::vector<Box> tiles;
  for (const LedgerEntry& entry : entries) {
    if (entry.is_complete && entry.srid == system.srid) tiles.push_back(entry.tile);
  }
  // The search's zone has a margin that the zone of the fetch may have lacked.
  const Surface& surface = system.surface;
  const Point margin = 8 * surface.margin() * (area.box.high - area.box.low);
  const Box zone{area.box.low + margin, area.box.high - margin};
  return is_covered(surface, {grown(surface, zone, std::min(area.reach, 1e30))}, tiles);
}

// Tiles of another system than the search's count by their boxes in the system of the rows.
bool has_tiles(Oid mirror, const Area& area, const System& system, const System& stored) {
  std::vector<Box> column_boxes = column_boxes_of(area, system, stored);
  if (column_boxes.empty()) column_boxes = {everywhere_on(stored.surface)};
  std::vector<LedgerEntry> entries;
  std::vector<Box> fetched;
  const Ledger ledger(mirror, snapshot_of_search);
  for (const Box& column_box : column_boxes) {
    for (const LedgerEntry& entry : ledger.meeting(stored.surface, column_box)) {
      entries.push_back(entry);
      if (entry.is_complete) fetched.push_back(entry.column_box);
    }
  }
  return have_tiles_over(entries, area, system) ||
         is_covered(stored.surface, column_boxes, fetched);
}

Error lacks_tiles(Oid mirror, const SearchRequest& request, double reach) {
  const std::string name = qualified_name(mirror);
  const std::string fetch = "SELECT nvdd_mirror(" + source_of(mirror) + ", " +
                            pg_call([&] { return quote_literal_cstr(name.c_str()); }) +
                            (request.route.empty() ? ", nvdd_cell(geom), r => " : ", geom, r => ");
  return {kWrongSetUp, "the mirror " + name + " lacks tiles that this search needs",
          reach < 1e15
              ? "Fetch them in an earlier statement: " + fetch +
                    std::to_string(std::llround(std::ceil(reach))) + ");"
              : "Give the search an r, and fetch that in an earlier statement: " + fetch + "300);"};
}

void require_tiles(Oid mirror, Area area, const SearchRequest& request, Candidates& candidates) {
  if (std::isfinite(area.reach) && has_tiles(mirror, area, request.system, candidates.stored)) {
    return;
  }
  if (request.cutoff.k) {
    const NearestSearch search = nearest_search_of(request, /*has_costly_rounds=*/false);
    const PointValue centre{request.system, middle_of(search.surface, search.zone)};
    area.reach = Widening(search, {kth_distance(candidates, centre, search.k)}).proven_reach();
  }
  if (has_tiles(mirror, area, request.system, candidates.stored)) return;
  throw lacks_tiles(mirror, request, request.cutoff.r.value_or(area.reach));
}

}  // namespace

void require_mirror_tiles(const SpatialTable& places, const SearchRequest& request,
                          Candidates& candidates) {
  for (const Oid mirror : mirrors_in(places)) {
    for (const Area& area : needed_areas(request)) require_tiles(mirror, area, request, candidates);
  }
}

void require_mirror_tiles(const SpatialTable& places, const SearchRequest& request) {
  for (const Oid mirror : mirrors_in(places)) {
    const std::vector<LedgerEntry> entries = Ledger(mirror, snapshot_of_search).all();
    for (const Area& area : needed_areas(request)) {
      if (!have_tiles_over(entries, area, request.system)) {
        throw lacks_tiles(mirror, request, area.reach);
      }
    }
  }
}

}  // namespace nvdd::pg
