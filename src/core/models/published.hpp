// The paper's models: I, II, III, their sector-shifted forms, and alpha.
#pragma once

#include "core/base/random.hpp"
#include "core/earth/surface.hpp"
#include "core/models/layout.hpp"
#include "core/models/model.hpp"

namespace nvdd {

// The nearest edge is at request.grain() from the seed, plus the surface's margin.
Layout draw_published(const Surface& surface, const Request& request, Random& random);

}  // namespace nvdd
