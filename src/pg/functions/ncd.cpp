// The SQL functions of the n-CD baseline. Its unions and intersections are GEOS's.
#include <optional>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/frame.hpp"
#include "core/models/ncd.hpp"
#include "pg/base/arguments.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {
namespace {

constexpr std::size_t kSidesPerDisk = 64;

struct Draw {
  PointValue user;
  std::vector<Circle> disks;
};

// (geom, n, r, seed)
std::optional<Draw> draw_disks(FunctionCallInfo fcinfo) {
  if (any_null(fcinfo, {1, 2})) return std::nullopt;
  const std::optional<PointValue> user = point_argument(fcinfo, 0);
  if (!user) return std::nullopt;
  return Draw{*user, with_random(fcinfo, 3, [&](Random& random) {
                return conceal_ncd(user->system.surface, user->point, PG_GETARG_INT32(1),
                                   PG_GETARG_FLOAT8(2), random);
              })};
}

// GEOS is planar. Geometry is so already; geography passes through a frame that keeps its edges
// straight, which leaves no mark on the result.
class Overlay {
 public:
  explicit Overlay(const PointValue& user)
      : system_(user.system), frame_(Frame::around(system_.surface, user.point)) {}

  Datum flat_disk(const Circle& disk) const {
    const Surface& surface = system_.surface;
    Ring ring = covering_polygon(surface, disk, kSidesPerDisk).value();
    if (surface.kind == Surface::kSphere) ring = frame_.project(std::move(ring));
    if (surface.kind == Surface::kDegrees) ring = unwrapped_near(std::move(ring), disk.centre.x);
    return from_ewkb(SpatialType::kGeometry, Encoder().polygons({shells_of(surface, ring)}, 0));
  }

  Datum result(Datum flat) const {
    std::vector<Ring> shells =
        decode_polygons(to_ewkb(SpatialType::kGeometry, flat)).polygons.shells;
    for (Ring& shell : shells) {
      make_counter_clockwise(shell);
      if (system_.surface.kind == Surface::kSphere) shell = frame_.unproject(std::move(shell));
    }
    return polygons_datum(system_, {shells});
  }

 private:
  System system_;
  Frame frame_;
};

Datum disk_rows(FunctionCallInfo fcinfo) {
  ResultSet result(fcinfo);
  if (const std::optional<Draw> draw = draw_disks(fcinfo)) {
    for (const Circle& disk : draw->disks) {
      result.add({point_datum(draw->user.system, disk.centre), Float8GetDatum(disk.radius)});
    }
  }
  PG_RETURN_VOID();
}

Datum space_and_zone(FunctionCallInfo fcinfo) {
  const std::optional<Draw> draw = draw_disks(fcinfo);
  if (!draw) PG_RETURN_NULL();
  const Oid geometry = type_oid(SpatialType::kGeometry);
  PostgisFunction unite("st_union", {geometry, geometry});
  PostgisFunction intersect("st_intersection", {geometry, geometry, FLOAT8OID});
  const Datum no_grid = Float8GetDatum(-1);
  const Overlay overlay(draw->user);
  Datum space = overlay.flat_disk(draw->disks[0]);
  Datum zone = space;
  for (std::size_t i = 1; i < draw->disks.size(); ++i) {
    const Datum disk = overlay.flat_disk(draw->disks[i]);
    space = unite({space, disk});
    zone = intersect({zone, disk, no_grid});
  }
  return record_result(fcinfo, {overlay.result(space), overlay.result(zone)});
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_conceal_ncd, nvdd::pg::disk_rows)
NVDD_FUNCTION(nvdd_construct_ncd, nvdd::pg::space_and_zone)
