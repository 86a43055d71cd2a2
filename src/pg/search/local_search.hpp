// Gathers candidates from a table on this server.
//
// A statement is cheap here, so a search asks many small questions of the index, and reads little
// more than it needs.
#pragma once

#include "pg/search/request.hpp"
#include "pg/sources/select.hpp"

namespace nvdd::pg {

Candidates gather_locally(const PlaceQuery& place_query, const System& stored,
                          const SearchRequest& request);

// Throws LimitExceeded if the zone itself has too many places, which is quick to find out.
void require_few_in_zone(const PlaceQuery& place_query, const System& stored,
                         const SearchRequest& request);

}  // namespace nvdd::pg
