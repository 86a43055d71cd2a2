// Removes from a track all that happened inside a zone, so that the rest can be published.
//
// The result depends only on the track's runs of fixes outside the zone. It is a stored format:
// docs/method.md defines it, and expected/redact.out has its test vectors.
#pragma once

#include "core/earth/space.hpp"
#include "core/earth/track.hpp"

namespace nvdd {

// Keeps the steps that do not touch the zone, in order. M starts at 0, and runs on across each cut
// with no gap. Throws for an empty zone, which would hide nothing.
Track redact(const Surface& surface, Track track, const Polygons& zone);

}  // namespace nvdd
