// Warns of a search that a mirror cannot answer.
//
// A mirror has only the tiles that people have needed. The nearest place may lie in another tile,
// so a search for the k nearest is right only within a radius that was fetched.
#pragma once

#include "pg/relations/spatial_table.hpp"
#include "pg/search/request.hpp"

namespace nvdd::pg {

// Warns once in a connection if the search has no radius, and reads the target of a mirror. Where
// the user is, and which tiles there are, make no difference.
void warn_of_unbounded_search(const SpatialTable& places, const Cutoff& cutoff);

}  // namespace nvdd::pg
