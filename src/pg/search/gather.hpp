// Gets rows that hold the answer for every user in a zone.
//
// There are two strategies: local_search.hpp for tables on this server, and provider_search.hpp for
// those behind the wrapper. Neither knows the position. So what is asked, and how often, depends
// only on the zone, the arguments and the places.
#pragma once

#include "pg/search/request.hpp"
#include "pg/sources/select.hpp"

namespace nvdd::pg {

// `stored` is the system of the table's column. Throws LimitExceeded if the rows that it has read
// already show that the result is too large. It may still return more than the limit, of which the
// caller drops some.
Candidates gather(const PlaceQuery& place_query, const System& stored,
                  const SearchRequest& request);

}  // namespace nvdd::pg
