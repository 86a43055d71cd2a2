#include "clients/js/bindings/exchange.hpp"

#include <cstdint>

#include "clients/js/bindings/host.hpp"
#include "core/base/bytes.hpp"
#include "core/earth/ewkb.hpp"

namespace nvdd::js {
namespace {

// Each input is its size in four bytes, and then its content.
std::string input;
std::string output;

}  // namespace

NVDD_EXPORT("input") char* input_of_size(std::size_t size) {
  input.resize(size);
  return input.data();
}
NVDD_EXPORT("output") const char* output_start() { return output.data(); }
NVDD_EXPORT("outputSize") std::size_t output_size() { return output.size(); }

Inputs::Inputs() : rest_(input) {}

std::string_view Inputs::bytes() {
  const auto size = load<std::uint32_t>(rest_.data(), /*little_endian=*/true);
  const std::string_view content(rest_.data() + sizeof(size), size);
  rest_.remove_prefix(sizeof(size) + size);
  return content;
}

Polygons Inputs::polygons() {
  Polygons given = decode_polygons(bytes()).polygons;
  check_coordinates(kEarth, given);
  return given;
}

double answer_bytes(std::string_view bytes) {
  output = bytes;
  return 1;
}

double answer_polygons(const Polygons& polygons) {
  return answer_bytes(Encoder().polygons(polygons, 0));
}

double answer_points(std::initializer_list<Point> points) {
  return answer_bytes(
      {reinterpret_cast<const char*>(points.begin()), points.size() * sizeof(Point)});
}

}  // namespace nvdd::js
