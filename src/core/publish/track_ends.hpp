// Hides where a track really starts and ends. This is a stored format, which docs/method.md
// defines.
//
// A receiver that has no fix yet reports 0, 0, or the place where it was last used. So the first
// fix need not be the start. The fix at which such a jump lands is hidden too.
#pragma once

#include <functional>

#include "core/earth/surface.hpp"
#include "core/earth/track.hpp"

namespace nvdd {

inline constexpr double kSlackAtEnds = 250;

// The default cell of a fix, and kSlackAtEnds in the units of the surface.
struct EndZone {
  Box cell;
  double slack;
};
using EndZoneAt = std::function<EndZone(Point)>;

// As `redact`, with the zones of the track's ends. The second form is for a surface in metres.
Track redact_ends(const Surface& surface, Track track, const EndZoneAt& zone_at);
Track redact_ends(const Surface& surface, Track track);

}  // namespace nvdd
