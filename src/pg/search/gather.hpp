// Decides what to ask a source, so that the rows hold the answer for every user in a zone.
//
// A search within a radius asks once. A search for the k nearest asks in rounds. Nothing here knows
// the position. So what is asked, and how often, depends only on the zone, the arguments and the
// places.
#pragma once

#include <cstddef>
#include <functional>

#include "pg/search/request.hpp"
#include "pg/sources/source.hpp"

namespace nvdd::pg {

// Throws TooManyRows if the rows that it has read already show that there are too many. It may
// still return more than max_rows, of which the caller drops some.
Candidates gather(Source& source, const SearchRequest& request);

// Returns the rows that meet the area, and maybe others. Throws TooManyRows, without reading the
// rest, as soon as `count_needed` finds more than max_rows among those that it has read.
Candidates gather_area(Source& source, const Area& area, std::size_t max_rows,
                       const std::function<std::size_t(Candidates&)>& count_needed);

}  // namespace nvdd::pg
