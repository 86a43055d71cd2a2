// Any bytes are either refused with an Error, or read as something that can be written again.
#include "core/earth/ewkb.hpp"

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "core/base/error.hpp"
#include "core/publish/redact.hpp"

namespace {

void read_polygons(std::string_view bytes) {
  const nvdd::DecodedPolygons first = nvdd::decode_polygons(bytes);
  nvdd::check_coordinates(nvdd::Surface::plane(), first.polygons);
  nvdd::Encoder encoder;
  const nvdd::DecodedPolygons second =
      nvdd::decode_polygons(encoder.polygons(first.polygons, first.srid));
  if (second.srid != first.srid || second.polygons.shells.size() != first.polygons.shells.size()) {
    std::abort();
  }
}

// What has been redacted once must have nothing more to cut.
void read_track(std::string_view bytes) {
  const nvdd::Polygons zone{{{{0, 0}, {9, 1}, {2, 7}}}};
  const auto redacted = [&](std::string_view given) {
    const nvdd::Track track = nvdd::decode_track(given).track;
    const nvdd::Track kept =
        nvdd::redact(nvdd::Surface::wgs84(nvdd::Surface::kSphere), track, zone);
    return std::string(nvdd::Encoder().track(kept, 0));
  };
  const std::string once = redacted(bytes);
  if (redacted(once).size() != once.size()) std::abort();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try {
    nvdd::decode_point(bytes);
  } catch (const nvdd::Error&) {
    // Not a point; it may still be a polygon.
  }
  try {
    read_track(bytes);
  } catch (const nvdd::Error&) {
    // Nor a track.
  }
  try {
    nvdd::decode_shape(bytes);
  } catch (const nvdd::Error&) {
    // Nor anything else.
  }
  try {
    read_polygons(bytes);
  } catch (const nvdd::Error&) {
    return 0;
  }
  return 0;
}
