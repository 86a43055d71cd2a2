// Refuses a search that a mirror cannot answer.
//
// A mirror has only the tiles that people have needed. Whether they are enough is judged for the
// whole zone, so the error says nothing of where in it the user is.
#pragma once

#include "pg/relations/spatial_table.hpp"
#include "pg/search/request.hpp"
#include "pg/sources/candidates.hpp"

namespace nvdd::pg {

// Throws if the table reads a mirror that lacks some of the ground which the request needs. The
// candidates show how far the nearest places can be.
void require_mirror_tiles(const SpatialTable& places, const SearchRequest& request,
                          Candidates& candidates);

// The same for a table that has no place at all.
void require_mirror_tiles(const SpatialTable& places, const SearchRequest& request);

}  // namespace nvdd::pg
