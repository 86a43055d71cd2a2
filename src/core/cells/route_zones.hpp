// The zones that stand in for a route. docs/protocol.md specifies them.
//
// They depend only on the public cells of the route's vertices. So they are the same for everyone
// who starts in one cell, and for the way back.
#pragma once

#include <cstddef>
#include <vector>

#include "core/earth/space.hpp"

namespace nvdd {

inline constexpr std::size_t kMostRouteZones = 16;

// Each zone is a public cell of one size, grown a little. Together they hold the paths. They are
// sorted from south to north, and then from west to east. In degrees, edges are straight and a
// longitude beyond 180 stays there. Throws on a bad vertex or iota.
std::vector<Box> route_zones(const Surface& surface, const std::vector<Path>& paths, double iota);

}  // namespace nvdd
