#include "core/endpoint/geojson.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <vector>

namespace nvdd {
namespace {

template <typename Item, typename Append>
void append_list(std::string& json, const std::vector<Item>& items, Append append) {
  json += '[';
  for (const Item& item : items) {
    if (&item != items.data()) json += ',';
    append(json, item);
  }
  json += ']';
}

void append_position(std::string& json, Point point) {
  json += '[';
  append_number(json, point.x);
  json += ',';
  append_number(json, point.y);
  json += ']';
}

void append_line(std::string& json, const Path& line) { append_list(json, line, append_position); }

void append_polygon(std::string& json, const Polygons& polygon) {
  std::vector<Path> rings{polygon.shells[0]};
  for (const Hole& hole : polygon.holes) rings.push_back(hole.ring);
  for (Path& ring : rings) {
    // GeoJSON needs four positions, even in a ring that has collapsed.
    ring.resize(std::max<std::size_t>(ring.size() + 1, 4), Point(ring.front()));
  }
  append_list(json, rings, append_line);
}

// Adds one geometry that has all the parts, if there are any.
template <typename Part, typename Append>
void add_geometry(std::vector<std::string>& geometries, const char* type, bool is_collection,
                  const std::vector<Part>& parts, Append append) {
  if (parts.empty()) return;
  const bool is_multi = is_collection || parts.size() > 1;
  std::string& json = geometries.emplace_back(R"({"type":")");
  json.append(is_multi ? "Multi" : "").append(type).append(R"(","coordinates":)");
  is_multi ? append_list(json, parts, append) : append(json, parts[0]);
  json += '}';
}

}  // namespace

void append_string(std::string& json, std::string_view text) {
  constexpr std::string_view kHexDigits = "0123456789abcdef";
  json += '"';
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < ' ') {
      json.append("\\u00").append({kHexDigits[byte / 16], kHexDigits[byte % 16]});
      continue;
    }
    if (letter == '"' || letter == '\\') json += '\\';
    json += letter;
  }
  json += '"';
}

void append_number(std::string& json, double number) {
  std::array<char, 32> digits;
  json.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr);
}

void append_point(std::string& json, Point point) {
  json += R"({"type":"Point","coordinates":)";
  append_position(json, point);
  json += '}';
}

void append_geometry(std::string& json, const Shape& shape, bool is_collection) {
  Points points;
  std::vector<Path> lines;
  for (const Path& path : shape.paths) {
    path.size() == 1 ? points.push_back(path[0]) : lines.push_back(path);
  }
  std::vector<std::string> geometries;
  add_geometry(geometries, "Point", is_collection, points, append_position);
  add_geometry(geometries, "LineString", is_collection, lines, append_line);
  add_geometry(geometries, "Polygon", is_collection, parts_of(shape.polygons), append_polygon);
  if (geometries.size() <= 1) {
    json += geometries.empty() ? "null" : geometries[0];
    return;
  }
  json += R"({"type":"GeometryCollection","geometries":)";
  append_list(json, geometries, [](std::string& list, const std::string& one) { list += one; });
  json += '}';
}

}  // namespace nvdd
