#include "pg/search/mirror_warning.hpp"

#include <cmath>
#include <optional>

#include "pg/ledger/ledger.hpp"

extern "C" {
#include <access/xlog.h>
}

namespace nvdd::pg {

void warn_of_unbounded_search(const SpatialTable& places, const Cutoff& cutoff) {
  // A standby cannot read the ledger, which is unlogged.
  if ((cutoff.r && std::isfinite(*cutoff.r)) || pg_call(RecoveryInProgress)) return;
  for (const Oid relation : places.lineage.relations) {
    if (!Ledger(relation).knows_target()) continue;
    return warn_once(
        qualified_name(relation) +
            " is a mirror, so a search without r may miss the nearest places",
        "A mirror has only the tiles that were fetched. Give the search the r that nvdd_mirror was "
        "given.");
  }
}

}  // namespace nvdd::pg
