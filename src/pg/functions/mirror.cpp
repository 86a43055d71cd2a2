// nvdd_mirror: from a zone to its tiles, and those to the refresh.
#include <cstdint>
#include <vector>

#include "core/base/error.hpp"
#include "core/cells/cover.hpp"
#include "core/earth/box.hpp"
#include "pg/base/arguments.hpp"
#include "pg/mirror/refresh.hpp"
#include "pg/tables/naming.hpp"

extern "C" {
#include <access/xact.h>
}

namespace nvdd::pg {
namespace {

// (source, target, zone, r, tile, max_age, geom_column)
Datum mirror(FunctionCallInfo fcinfo) {
  if (any_null(fcinfo, {0, 1, 3, 4, 5})) {
    throw Error(kNullNotAllowed, "source, target, r, tile and max_age must not be null");
  }
  if (PG_ARGISNULL(2)) PG_RETURN_NULL();
  const PolygonValue zone = polygon_argument(
      fcinfo, 2,
      {kInvalidParameter, "zone must be a polygon", "For a person, pass nvdd_cell(point)."});
  const Surface& surface = zone.system.surface;
  const double r = PG_GETARG_FLOAT8(3);
  surface.check_length("r", r);
  const double max_age = max_age_argument(fcinfo, 5).value();
  if (zone.empty()) PG_RETURN_NULL();
  const Box box = search_box(surface, zone.polygons);
  const std::vector<Tile> tiles =
      tiles_over(surface, grown(surface, box, with_margin(surface, box, r)), PG_GETARG_FLOAT8(4));

  if (XactReadOnly) {
    throw Error(kReadOnly, "nvdd_mirror cannot run in a read-only transaction",
                "Call it on the primary. A standby serves the rows once it has replayed them.");
  }
  if (IsTransactionBlock()) {
    warn_once("nvdd_mirror was called inside a transaction block",
              "The provider sees when the transaction ends, so it could time what follows. Give "
              "the call a transaction of its own.");
  }
  std::int64_t fetched = 0;
  Reading::run([&] {
    const Oid source = relation_argument(fcinfo, 0);
    const Oid target = relation_argument(fcinfo, 1);
    const Pairing pairing = Pairing::of(source, target, optional_name(fcinfo, 6));
    const Ledger ledger(pg_call([&] { return get_func_namespace(fcinfo->flinfo->fn_oid); }),
                        target);
    fetched = refresh(pairing, ledger, zone.system.as_geography(), tiles, max_age);
  });
  return Int64GetDatum(fetched);
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_mirror, nvdd::pg::mirror)
