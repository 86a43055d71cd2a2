#include "core/endpoint/query.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <map>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/box.hpp"
#include "core/earth/circle.hpp"

namespace nvdd {
namespace {

constexpr std::size_t kMaxSpaceVertices = 32;
constexpr Surface kDegrees = Surface::wgs84(Surface::kDegrees);
constexpr const char* kExample = "For example: zone=24.93,60.16,24.95,60.18&k=10";

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.push_back(text.substr(0, end));
  }
  return parts;
}

Error bad_encoding() {
  return {kInvalidText, "the query is not properly percent-encoded",
          "Encode each value as encodeURIComponent does. It must be UTF-8, with no NUL."};
}

// As in an HTML form, a plus stands for a space.
std::string decoded(std::string_view text) {
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      bytes += text[i] == '+' ? ' ' : text[i];
      continue;
    }
    const std::string_view digits = text.substr(i + 1, 2);
    unsigned char byte = 0;
    const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16).ptr;
    if (end - digits.data() != 2 || byte == 0) throw bad_encoding();
    bytes += static_cast<char>(byte);
    i += 2;
  }
  return bytes;
}

// strtod alone would also take spaces, hexadecimal numbers, and words such as "nan".
double number_of(std::string_view text, const std::string& name) {
  const std::string digits(text);
  char* end = nullptr;
  const double number = std::strtod(digits.c_str(), &end);
  if (digits.empty() || digits.find_first_not_of("0123456789.eE+-") != std::string::npos ||
      *end != '\0' || !std::isfinite(number)) {
    throw Error(kInvalidText, "the query has a bad number in " + name, kExample);
  }
  return number;
}

std::int64_t count_of(std::string_view text) {
  std::int64_t count = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (failure != std::errc() || end != text.data() + text.size()) {
    throw Error(kInvalidText, "the query has a bad number in k", "It must be a whole number.");
  }
  if (count < 0) throw Error(kInvalidParameter, "k must not be negative");
  return count;
}

// Returns no points for an odd count of numbers.
Points points_of(std::string_view text, const std::string& name) {
  std::vector<double> numbers;
  for (const std::string_view part : split(text, ',')) numbers.push_back(number_of(part, name));
  Points points(numbers.size() % 2 == 0 ? numbers.size() / 2 : 0);
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = {numbers[2 * i], numbers[2 * i + 1]};
  return points;
}

Box zone_of(const Surface& surface, std::string_view text) {
  const Points corners = points_of(text, "zone");
  if (corners.size() != 2 || corners[0].y > corners[1].y) {
    throw Error(kInvalidParameter, "zone must be west,south,east,north", kExample);
  }
  for (const Point corner : corners) surface.check_position(corner);
  const bool crosses = corners[0].x > corners[1].x;
  return normalized(surface, {corners[0], corners[1] + Point{crosses ? 360.0 : 0, 0}});
}

Ring space_of(const Surface& surface, std::string_view text) {
  Ring ring = points_of(text, "space");
  if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
  if (ring.size() < 3 || ring.size() > kMaxSpaceVertices) {
    throw Error(kInvalidParameter, "space must have 3 to 32 vertices",
                "Write them as lon,lat,lon,lat and so on.");
  }
  for (const Point vertex : ring) surface.check_vertex(vertex);
  const Box box = bounding_box(ring);
  if (box.high.x - box.low.x >= 180 || !fits_in_hemisphere(surface, box)) {
    throw Error(kInvalidParameter, "space is too large",
                "It must fit well inside a hemisphere. Across the antimeridian, let its "
                "longitudes run on past 180.");
  }
  return convex_corners(surface, ring);
}

// PostgreSQL writes each digit of a number out, so 1e131071 would take 131 kB. No double has an
// exponent beyond 324.
std::string match_of(std::string json) {
  constexpr long kMaxExponent = 400;
  bool is_in_string = false;
  for (std::size_t i = 0; i < json.size(); ++i) {
    if (json[i] == '"') is_in_string = !is_in_string;
    if (is_in_string && json[i] == '\\') ++i;
    if (is_in_string || (json[i] != 'e' && json[i] != 'E')) continue;
    const long exponent = std::strtol(&json[i + 1], nullptr, 10);
    if (exponent > kMaxExponent || exponent < -kMaxExponent) {
      throw Error(kOutOfRange, "match has a number with too large an exponent",
                  "The exponent must be between -400 and 400.");
    }
  }
  return json;
}

bool truth_of(std::string_view text) {
  if (text == "true" || text == "false") return text == "true";
  throw Error(kInvalidText, "clip must be true or false");
}

struct Parameter {
  std::string_view name;
  void (*read)(const std::string& value, EndpointQuery& query);
};

// Every parameter of the protocol. Each client has the same list.
constexpr std::array<Parameter, 6> kParameters{{
    {"zone", [](const auto& value, auto& query) { query.zone = zone_of(kDegrees, value); }},
    {"r", [](const auto& value, auto& query) { query.r = number_of(value, "r"); }},
    {"k", [](const auto& value, auto& query) { query.k = count_of(value); }},
    {"space", [](const auto& value, auto& query) { query.space = space_of(kDegrees, value); }},
    {"match", [](const auto& value, auto& query) { query.match = match_of(value); }},
    {"clip", [](const auto& value, auto& query) { query.clip = truth_of(value); }},
}};

const Parameter& parameter_named(std::string_view name) {
  std::string names;
  for (const Parameter& parameter : kParameters) {
    if (parameter.name == name) return parameter;
    names.append(names.empty() ? "" : ", ").append(parameter.name);
  }
  throw Error(kInvalidParameter, "the query has an unknown parameter",
              "The parameters are: " + names + ".");
}

// The decoded value of each parameter that is given.
std::map<const Parameter*, std::string> values_in(std::string_view text) {
  // Web frameworks disagree on what a raw byte beyond ASCII means, so it could be misread.
  const auto is_printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (!std::all_of(text.begin(), text.end(), is_printable)) throw bad_encoding();
  if (text.substr(0, 1) == "?") text.remove_prefix(1);
  std::map<const Parameter*, std::string> values;
  for (const std::string_view pair : split(text, '&')) {
    if (pair.empty()) continue;
    const std::size_t equals = std::min(pair.find('='), pair.size());
    const std::string name = decoded(pair.substr(0, equals));
    const Parameter* parameter = &parameter_named(name);
    if (!values.emplace(parameter, decoded(pair.substr(std::min(equals + 1, pair.size()))))
             .second) {
      throw Error(kInvalidParameter, "the query repeats the parameter " + name);
    }
  }
  return values;
}

}  // namespace

EndpointQuery parse_query(std::string_view text) {
  if (text.size() > kMaxQueryBytes) {
    throw Error(kInvalidParameter, "the query is longer than 4096 bytes");
  }
  EndpointQuery query;
  for (const auto& [parameter, value] : values_in(text)) parameter->read(value, query);
  if (query.r.value_or(0) < 0) throw Error(kInvalidParameter, "r must not be negative or NaN");
  if (query.space.empty() && !query.zone) {
    throw Error(kNullNotAllowed, "give zone or space", kExample);
  }
  if (!query.space.empty() && (query.zone || query.r || query.k)) {
    throw Error(kInvalidParameter, "space cannot be used with zone, r or k",
                "A concealing space already covers the search radius.");
  }
  if (query.zone && !query.r && !query.k) {
    throw Error(kNullNotAllowed, "give r, k or both", kExample);
  }
  return query;
}

}  // namespace nvdd
