// The SQL function nvdd_redact, which removes from a track all that happened inside a zone, or
// near its two ends.
#include "core/publish/redact.hpp"

#include <utility>
#include <vector>

#include "core/cells/public.hpp"
#include "core/publish/track_ends.hpp"
#include "pg/functions/spatial_arguments.hpp"
#include "pg/postgis/ground_size.hpp"
#include "pg/postgis/stored_layout.hpp"

namespace nvdd::pg {
namespace {

Datum sql_redact(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument track, zone;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  TrackValue given = track_argument(in.track, {"nvdd_redact(%, zone)"});
  PolygonUsage usage = takes_zone("nvdd_redact(track, %)");
  usage.made_from_point = "nvdd_cell(geom, slack => 250)";
  const PolygonValue zone = polygon_argument(in.zone, usage);
  // The zone is never transformed: its last bits could differ between versions of PROJ.
  if (!zone.empty()) require_same_srid(given.system, zone.system);
  // If the two types differ, the zone's own decides where its edges run, and so what is hidden.
  const Track kept = redact(zone.system.surface, std::move(given.track), zone.polygons);
  return stored_track(given.system.type, kept, given.system.value_srid());
}

Datum sql_redact_ends(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument track;
  };
  TrackValue given = track_argument(read_arguments<Arguments>(fcinfo).track, {"nvdd_redact(%)"});
  const System& system = given.system;
  const auto zone_at = [&](Point end) {
    const Box cell = public_cell(system.surface, end, default_iota(system, end));
    return EndZone{cell, units_covering(system, cell, kSlackAtEnds)};
  };
  // The ends may both be 0, 0.
  const std::vector<Fix>& fixes = given.track.fixes;
  if (!fixes.empty()) require_not_degrees(system, fixes[fixes.size() / 2].point, kSlackAtEnds);
  return stored_track(system.type, redact_ends(system.surface, std::move(given.track), zone_at),
                      system.value_srid());
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_redact, nvdd::pg::sql_redact)
NVDD_FUNCTION(nvdd_redact_ends, nvdd::pg::sql_redact_ends)
