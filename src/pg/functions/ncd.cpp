// The SQL functions of n-CD, the baseline that the paper compares itself with. It sends n disks,
// whose union and intersection are computed by GEOS.
#include <optional>
#include <utility>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/frame.hpp"
#include "core/models/ncd.hpp"
#include "pg/base/results.hpp"
#include "pg/functions/draw_arguments.hpp"
#include "pg/functions/spatial_arguments.hpp"

namespace nvdd::pg {
namespace {

constexpr std::size_t kSidesPerDisk = 64;

struct Draw {
  PointValue user;
  std::vector<Circle> disks;
};

std::optional<Draw> draw_disks(FunctionCallInfo fcinfo, const Usage& usage) {
  struct Arguments {
    Argument geom, n, r, seed;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  if (!all_given(in.n, in.r)) return std::nullopt;
  const std::optional<PointValue> user = position_argument(in.geom, in.r.float8(), usage);
  if (!user) return std::nullopt;
  const int n = sides_argument(in.n, usage);
  return Draw{*user, with_random(in.seed, [&](Random& random) {
                return conceal_ncd(user->system.surface, user->point, n, in.r.float8(), random);
              })};
}

// GEOS works on a plane. Geometry is passed to it as it is. Geography is projected into a frame
// that keeps great circles straight, so the frame leaves no mark on the result.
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

Datum sql_conceal_ncd(FunctionCallInfo fcinfo) {
  ResultSet result(fcinfo);
  if (const std::optional<Draw> draw =
          draw_disks(fcinfo, {"nvdd_conceal_ncd(%, n => 5, r => 300)"})) {
    for (const Circle& disk : draw->disks) {
      result.add({point_datum(draw->user.system, disk.centre), Float8GetDatum(disk.radius)});
    }
  }
  PG_RETURN_VOID();
}

Datum sql_construct_ncd(FunctionCallInfo fcinfo) {
  const std::optional<Draw> draw = draw_disks(fcinfo, {"nvdd_construct_ncd(%, n => 5, r => 300)"});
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

NVDD_FUNCTION(nvdd_conceal_ncd, nvdd::pg::sql_conceal_ncd)
NVDD_FUNCTION(nvdd_construct_ncd, nvdd::pg::sql_construct_ncd)
