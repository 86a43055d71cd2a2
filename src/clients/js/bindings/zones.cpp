// The calls that make zones and concealing spaces, and what may be published of them. The comment
// above each names its inputs; exchange.hpp says how those are passed.
#include <optional>
#include <string_view>
#include <utility>

#include "clients/js/bindings/exchange.hpp"
#include "clients/js/bindings/host.hpp"
#include "core/cells/any_model.hpp"
#include "core/cells/choice.hpp"
#include "core/cells/cover.hpp"
#include "core/cells/public.hpp"
#include "core/earth/antimeridian.hpp"
#include "core/earth/box.hpp"
#include "core/earth/ewkb.hpp"
#include "core/earth/region.hpp"
#include "core/publish/mask.hpp"
#include "core/publish/redact.hpp"
#include "core/publish/track_ends.hpp"

namespace nvdd::js {
namespace {

double answer_convex(Ring ring) { return answer_polygons({shells_of(kEarth, std::move(ring))}); }

Ring convex_ring(const Polygons& polygons) {
  return polygons.shells.empty() ? Ring() : convex_corners(kEarth, single_ring(kEarth, polygons));
}

}  // namespace

NVDD_EXPORT("cell") double js_cell(double x, double y, double iota, double slack) {
  return guarded([&](Inputs& /*in*/) {
    return answer_polygons(box_zone(kEarth, public_cell(kEarth, {x, y}, iota), slack));
  });
}

// A shape.
NVDD_EXPORT("covers") double js_covers(double x, double y) {
  return guarded([&](Inputs& in) {
    kEarth.check_position({x, y});
    return Region(kEarth, in.polygons()).covers({x, y}) ? 1 : 0;
  });
}

// A zone.
NVDD_EXPORT("cover") double js_cover(double r) {
  return guarded([&](Inputs& in) { return answer_polygons(cover(kEarth, in.polygons(), r)); });
}

// A zone.
NVDD_EXPORT("withSlack") double js_with_slack(double slack) {
  return guarded([&](Inputs& in) {
    return answer_polygons(box_zone(kEarth, bounds_of(kEarth, in.polygons()), slack));
  });
}

// Any number of cells. Returns the index of the point's cell, or -1. The slack is only checked.
NVDD_EXPORT("chooseCell") double js_choose_cell(double x, double y, double slack) {
  return guarded([&](Inputs& in) {
    kEarth.check_position({x, y});
    kEarth.check_size("slack", slack);
    CellChoice choice(kEarth, Point{x, y});
    int chosen = -1;
    for (int index = 0; in.has_more(); ++index) {
      if (choice.offer(in.polygons())) chosen = index;
    }
    return chosen;
  });
}

// The name of a model.
NVDD_EXPORT("conceal")
double js_conceal(double x, double y, int n, double r, bool has_iota, double iota) {
  return guarded([&](Inputs& in) {
    const Request request{n, r, parse_model(in.bytes()),
                          has_iota ? std::optional(iota) : std::nullopt};
    require_concealing(request.model);
    // A cell needs no secret, and a host may have none to give.
    static Random unused(std::string_view("no number is drawn"));
    if (request.model == Model::kCell) {
      return answer_convex(space_for(kEarth, {x, y}, request, unused));
    }
    static Random random;
    return answer_convex(space_for(kEarth, {x, y}, request, random));
  });
}

// A concealing space.
NVDD_EXPORT("anonymityZone") double js_anonymity_zone(double r) {
  return guarded(
      [&](Inputs& in) { return answer_polygons(observed_zone(kEarth, in.polygons(), r)); });
}

// Two convex zones.
NVDD_EXPORT("overlap") double js_overlap() {
  return guarded([](Inputs& in) {
    const Ring first = convex_ring(in.polygons());
    const Polygons second = in.polygons();
    if (first.empty() || second.shells.empty()) return answer_polygons({});
    const Ring other = convex_ring(second);
    return answer_convex(clipped(unwrapped_near(first, vertex_mean(other).x), edge_bounds(other)));
  });
}

// A convex polygon. If it was cut at the antimeridian, it is joined again.
NVDD_EXPORT("inOnePiece") double js_in_one_piece() {
  return guarded(
      [](Inputs& in) { return answer_polygons({{single_ring(kEarth, in.polygons())}}); });
}

// A zone, a label, and maybe land. Returns 0 for an empty zone.
NVDD_EXPORT("mask") double js_mask() {
  return guarded([](Inputs& in) {
    const Polygons zone = in.polygons();
    const std::string_view label = in.bytes();
    if (zone.shells.empty()) return 0.0;
    if (!in.has_more()) return answer_points({mask(kEarth, zone, label)});
    const Polygons land = decode_shape(in.bytes()).shape.polygons;
    return answer_points({mask_within(kEarth, zone, label, kEarth, land)});
  });
}

// A track, and maybe a zone.
NVDD_EXPORT("redact") double js_redact() {
  return guarded([](Inputs& in) {
    const Track track = decode_track(in.bytes()).track;
    const Track shown =
        in.has_more() ? redact(kEarth, track, in.polygons()) : redact_ends(kEarth, track);
    return answer_bytes(Encoder().track(shown, 0));
  });
}

}  // namespace nvdd::js
