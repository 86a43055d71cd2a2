// Cuts a line or a polygon down to the part that the users of a zone need, for `clip=true`.
#pragma once

#include "core/endpoint/redraw.hpp"

namespace nvdd {

// The shape must be a result of in_degrees. Each user's distance from the part is that from the
// whole, if it is at most r. A shape that meets the zone is cut off at a box around the zone. Of
// any other shape, only the near stretches of its outline are kept, as lines.
Shape needed_part(const Shape& shape, const Audience& audience);

}  // namespace nvdd
