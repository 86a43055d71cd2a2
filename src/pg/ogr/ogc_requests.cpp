#include "pg/ogr/ogc_requests.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "core/geometry/trig.hpp"

namespace nvdd::pg {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

bool ends_with(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

bool asks_for_features(std::string_view url) {
  return ends_with(url.substr(0, url.find('?')), "/items");
}

// Returns the value of a parameter, as a part of `url`.
std::optional<std::string_view> parameter(std::string_view url, const std::string& name) {
  const std::size_t at = std::min(url.find("?" + name + "="), url.find("&" + name + "="));
  if (at == kNone) return std::nullopt;
  const std::string_view rest = url.substr(at + name.size() + 2);
  return rest.substr(0, rest.find('&'));
}

std::string replaced(std::string_view url, std::string_view part, const std::string& text) {
  return std::string(url).replace(part.data() - url.data(), part.size(), text);
}

std::string with_commas(std::string_view escaped) {
  std::string text(escaped);
  for (std::size_t at = 0; (at = text.find("%2C", at)) != kNone;) text.replace(at, 3, ",");
  return text;
}

// Whether the description of a service names a collection that is not stored in WGS 84's degrees.
bool names_other_storage(std::string_view body) {
  constexpr std::string_view kKey = "\"storageCrs\"";
  for (std::size_t at = body.find(kKey); at != kNone; at = body.find(kKey, at + 1)) {
    const std::size_t start = body.find_first_not_of(": \t\r\n", at + kKey.size());
    if (start == kNone || body[start] != '"') continue;
    const std::string_view crs = body.substr(start, body.find('"', start + 1) - start);
    if (crs.find("CRS84") == kNone && !ends_with(crs, "/4326")) return true;
  }
  return false;
}

// pygeoapi converts only two corners of a box to the projection in which it stores its rows. The
// box that it searches is then turned by the angle between true north and the grid's north. This
// grows a box so that the turned one still covers it. GDAL drops the surplus rows.
// src/clients/js/src/adapters/ogc.ts does the same for the client.
std::optional<std::string> with_room_to_turn(const std::string& box) {
  // The tangent of 15 degrees. A national grid is within that angle of true north in its country.
  constexpr double kTurn = 0.268;
  std::array<double, 4> sides{};
  const char* next = box.c_str();
  for (std::size_t i = 0; i < sides.size(); ++i) {
    char* end = nullptr;
    sides[i] = std::strtod(next, &end);
    if (end == next || *end != (i + 1 < sides.size() ? ',' : '\0')) return std::nullopt;
    next = end + 1;
  }
  const auto [west, south, east, north] = sides;
  const double shrinkage = std::max(std::cos((south + north) * kPi / 360), 1e-6);
  const double width = (east - west) * shrinkage;
  const double height = north - south;
  const double x = kTurn * (kTurn * width + height) / (1 - kTurn * kTurn) / shrinkage;
  const double y = kTurn * (kTurn * height + width) / (1 - kTurn * kTurn);
  std::array<char, 128> text{};
  const int size = std::snprintf(text.data(), text.size(), "%.17g,%.17g,%.17g,%.17g",
                                 std::max(west - x, -180.0), std::max(south - y, -90.0),
                                 std::min(east + x, 180.0), std::min(north + y, 90.0));
  return std::string(text.data(), size);
}

}  // namespace

void OgcRequests::note_options(std::string_view open_options) {
  const std::string options = " " + std::string(open_options);
  const std::size_t at = options.find(" PAGE_SIZE=");
  if (at == kNone || options.find("INITIAL_REQUEST_PAGE_SIZE=") != kNone) return;
  const long size = std::strtol(options.c_str() + options.find('=', at) + 1, nullptr, 10);
  first_page_size_ = first_page_size_ == 0 ? size : std::min(first_page_size_, size);
}

void OgcRequests::note_reply(std::string_view url, std::string_view body) {
  may_turn_boxes_ = may_turn_boxes_ || (!asks_for_features(url) && names_other_storage(body));
  // A link to the next page must be followed as it is. Its box has been grown already.
  const std::optional<std::string_view> box = parameter(url, "bbox");
  if (box) boxes_sent_.emplace(with_commas(*box));
}

std::string OgcRequests::mended(std::string_view url) const {
  if (!asks_for_features(url)) return std::string(url);
  if (const std::optional<std::string_view> box = parameter(url, "bbox")) {
    // With bbox-crs, the box is in the service's own system, and nothing is converted.
    const std::optional<std::string_view> crs = parameter(url, "bbox-crs");
    const bool is_in_degrees = !crs || crs->find("CRS84") != kNone;
    const std::string sides = with_commas(*box);
    if (!may_turn_boxes_ || !is_in_degrees || boxes_sent_.count(sides) > 0) return std::string(url);
    return replaced(url, *box, with_room_to_turn(sides).value_or(std::string(*box)));
  }
  // Since 3.8.1, GDAL learns the columns from 20 features instead of from a whole page. A property
  // that those 20 lack would be NULL in every row.
  constexpr long kSample = 20;
  const std::optional<std::string_view> limit = parameter(url, "limit");
  const bool is_first_page = !parameter(url, "offset") && !parameter(url, "startindex");
  if (first_page_size_ <= kSample || limit != std::to_string(kSample) || !is_first_page) {
    return std::string(url);
  }
  return replaced(url, *limit, std::to_string(first_page_size_));
}

bool is_error_in_place_of_features(std::string_view url, std::string_view body) {
  const std::size_t start = body.find_first_not_of(" \t\r\n");
  return asks_for_features(url) && start != kNone && body[start] == '{' &&
         body.find("\"features\"") == kNone;
}

}  // namespace nvdd::pg
