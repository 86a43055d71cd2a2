// The hints for a newcomer's first mistakes. Each hint ends with a call that would have worked.
//
// A SQL function describes each of its spatial parameters with one of these structs, and passes it
// to the readers in spatial_arguments.hpp. sql/hints.sql runs the call in every hint.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace nvdd::pg {

struct Usage {
  // A right call of the function, with % in the place of the parameter.
  std::string_view call;
  // What to advise when a point parameter is given another shape.
  enum Advice { kSearchWithPostgis, kPassAPointOnIt, kPassThePointFirst };
  Advice for_other_shapes = kSearchWithPostgis;

  std::string call_with(std::string_view argument) const {
    const std::size_t place = call.find('%');
    std::string text(call);
    return place == std::string_view::npos ? text : text.replace(place, 1, argument);
  }
};

// A polygon parameter also says which kind of polygon it takes, and how to make one from a point.
struct PolygonUsage : Usage {
  const char* parameter;
  const char* advice;
  const char* made_from_point;
};

constexpr PolygonUsage takes_zone(std::string_view call) {
  return {{call}, "zone", "For a point, pass its cell", "nvdd_cell(geom)"};
}

constexpr PolygonUsage takes_space(std::string_view call) {
  return {{call},
          "poly",
          "For a point, pass the polygon that conceals it",
          "nvdd_conceal(geom, n => 5, r => 300)"};
}

}  // namespace nvdd::pg
