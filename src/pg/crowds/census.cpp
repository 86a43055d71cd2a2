#include "pg/crowds/census.hpp"

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/crowds/grid_of_centres.hpp"
#include "core/crowds/partition.hpp"
#include "core/earth/antimeridian.hpp"
#include "pg/crowds/counts.hpp"
#include "pg/postgis/overlay.hpp"
#include "pg/postgis/stored_layout.hpp"
#include "pg/postgis/values.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {
namespace {

constexpr long kBatch = 1000;

// Where a row's people live: somewhere in an area, or else at a point. An empty geometry has
// neither.
struct Home {
  Polygons area;
  std::optional<Point> point;
};

// Returns the area as valid polygons, with edges that are straight in its coordinates, and within
// +-180 degrees.
Polygons flat_area(const Surface& surface, Polygons polygons) {
  if (surface.kind == Surface::kSphere) {
    polygons = unwrapped(with_rings(std::move(polygons), [&](Ring& ring) {
      Path pieces = outline_within(surface, {{}, {{ring}}}, {})[0];
      if (pieces.size() > 1) pieces.pop_back();
      ring = std::move(pieces);
    }));
  }
  if (!is_plainly_convex(polygons)) {
    // Each part is made valid on its own. Where two overlap, made_valid would leave a hole.
    Polygons parts;
    for (const Polygons& part : parts_of(polygons)) append(parts, made_valid(part));
    polygons = union_of(parts);
  }
  return surface.on_earth() ? cut_to_the_map(polygons) : polygons;
}

std::optional<Point> point_on(const System& system, std::vector<Path> paths) {
  if (paths.empty()) return std::nullopt;
  if (system.type == SpatialType::kGeography) {
    for (Path& path : paths) {
      const double first = path[0].x;
      for (Point& vertex : path) vertex.x = longitude_near(vertex.x, first);
    }
  }
  constexpr SpatialType kFlat = SpatialType::kGeometry;
  const Datum flat = from_ewkb(kFlat, Encoder().paths(paths, 0));
  return summary_of(kFlat, PostgisFunction("st_pointonsurface", {type_oid(kFlat)})({flat})).point;
}

Home home_of(const System& system, Datum place) {
  const GeometrySummary summary = summary_of(system.type, place);
  if (summary.srid != system.srid) throw MixedColumn();
  if (summary.point) return {{}, summary.point};
  std::optional<StoredRing> ring = stored_ring(place);
  Shape shape =
      ring ? Shape{{}, {{std::move(ring->ring)}}} : decoded_in_lines(system.type, place).shape;
  check_coordinates(system.surface, shape.polygons);
  check_coordinates(system.surface, {shape.paths});
  if (shape.polygons.shells.empty()) return {{}, point_on(system, shape.paths)};
  Polygons area = flat_area(system.surface, shape.polygons);
  if (area.shells.empty()) return {{}, point_on(system, shape.polygons.shells)};
  return {std::move(area), std::nullopt};
}

// Calls visit(home, count) for each row, until a visit returns false. Returns whether all rows were
// visited.
template <typename Visit>
bool read_rows(const SpatialTable& people, const System& system, const CountColumn& counts,
               double step, Visit visit) {
  Cursor cursor("SELECT " + people.column + ", " + counts.sql() + " FROM " + people.table, {});
  bool keeps_going = true;
  for (bool has_more = true; has_more && keeps_going;) {
    Rows batch = cursor.fetch(kBatch);
    batch.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
      const std::optional<Datum> count = field_of(row, 1);
      const std::optional<Datum> place = field_of(row, 0);
      if (!keeps_going || !count || !place) return;
      const Home home = home_of(system, *place);
      if (home.point) require_not_degrees(system, *home.point, step);
      if (!home.area.shells.empty()) require_not_degrees(system, home.area.shells[0][0], step);
      keeps_going = visit(home, counts.checked(DatumGetFloat8(*count)));
    });
    has_more = batch.size() == kBatch;
    batch.release();
  }
  cursor.close();
  return keeps_going;
}

double area_of(const Polygons& polygons) {
  double area = 0;
  for (const Ring& shell : polygons.shells) area += std::abs(signed_area(shell));
  for (const Hole& hole : polygons.holes) area -= std::abs(signed_area(hole.ring));
  return area;
}

// The areas that the cell gained are added last, so that rounding cannot shave anything off them.
Polygons outline_of(const CrowdCell& cell) {
  if (cell.given_up.shells.empty() && cell.gained.shells.empty()) return cell.boxes;
  Polygons pieces = difference_of(cell.boxes, union_of(cell.given_up));
  append(pieces, cell.gained);
  return union_of(pieces);
}

}  // namespace

void partition_census(const SpatialTable& people, const System& system, const char* weight,
                      double step, People k,
                      const std::function<void(const Polygons&, double)>& emit) {
  const CountColumn counts(people, weight);
  const Surface surface = System::of(SpatialType::kGeometry, system.srid).surface;
  const Lattice lattice(surface, step);
  ScratchMemory scratch;
  const auto emit_cell = [&](const CrowdCell& cell) {
    scratch.reset();
    emit(outline_of(cell), cell.people);
  };

  // A census of points is only counted, and its rows are not kept. If an area turns up, the points
  // may lie in it, so the table is read again and kept whole.
  Census census(lattice);
  GridOfCentres grid;
  if (read_rows(people, system, counts, step, [&](const Home& home, double count) {
        if (home.point) census.add(*home.point, count);
        if (home.point) grid.add(*home.point, count);
        return home.area.shells.empty();
      })) {
    if (grid.is_cut_by(lattice)) {
      throw Error(kInvalidParameter, "the census has the centres of a grid's squares",
                  "A cell could cut through a square, and so be short of people. Give the squares "
                  "themselves, in the grid's own SRID. For squares of 1 km, those are "
                  "ST_Expand(geom, 500).");
    }
    partition(std::move(census), k, emit_cell);
    return scratch.end();
  }
  Tracts tracts(surface);
  read_rows(people, system, counts, step, [&](const Home& home, double count) {
    if (home.point) tracts.add_point(*home.point, count);
    if (!home.area.shells.empty()) tracts.add_area(home.area, count);
    return true;
  });
  if (tracts.settle([&](const Polygons& a, const Polygons& b) {
        scratch.reset();
        return area_of(intersection_of(a, b));
      })) {
    warn("many rows of the census overlap one another, and had to go to one cell",
         "If they are only meant to touch, take the overlaps out with ST_Difference.");
  }
  partition(tracts, lattice, k, emit_cell);
  scratch.end();
}

}  // namespace nvdd::pg
