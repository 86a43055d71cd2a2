#include "pg/search/request.hpp"

#include <cmath>

#include "core/search/rim_walk.hpp"

namespace nvdd::pg {

NearestSearch nearest_search_of(const SearchRequest& request, bool has_costly_rounds) {
  return {request.system.surface,
          request.zone,
          static_cast<std::size_t>(request.cutoff.k.value()),
          request.cutoff.r.value_or(INFINITY),
          has_costly_rounds,
          request.is_for_whole_zone ? widest_near_tie_margin : nullptr};
}

}  // namespace nvdd::pg
