// Asks a source for rows that hold the answer for every user in a zone.
//
// A search within a radius asks once. A search for the k nearest asks in rounds, which
// core/search/widening.hpp chooses. Nothing here knows the position. So what is asked, and how
// often, depends only on the zone, the arguments and the places.
#pragma once

#include "pg/search/request.hpp"
#include "pg/sources/source.hpp"

namespace nvdd::pg {

// Throws LimitExceeded if the rows that it has read already show that the result is too large. It
// may still return more than the limit, of which the caller drops some.
Candidates gather(Source& source, const SearchRequest& request);

}  // namespace nvdd::pg
