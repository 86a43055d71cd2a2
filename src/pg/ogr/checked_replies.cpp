#include "pg/ogr/checked_replies.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "core/base/error.hpp"
#include "core/earth/box.hpp"
#include "pg/base/varlena.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {
namespace {

// How many rows show whether a layer is in degrees or in metres.
constexpr std::size_t kRowsToShowUnits = 16;
// As in the client. A cap of 300 takes about 25 statements for each 1,000 rows.
constexpr int kMaxStatements = 1000;

// More than a server rounds a coordinate by: four decimals of a degree, or a whole metre.
double rounding_on(const Surface& surface) { return surface.on_earth() ? 1e-4 : 2; }

bool could_be_degrees(Point vertex) {
  return std::abs(vertex.x) <= 360 && std::abs(vertex.y) <= 180;
}

// ogr_fdw converts no coordinates. It labels them with the SRID of the foreign table's column.
constexpr const char* kDeclareSrid =
    "Declare the column of the foreign table with the SRID that `ogrinfo -so` shows for the layer. "
    "Since GDAL 3.7, that is the storageCrs of an OGC API collection. A mirror's target needs the "
    "same SRID.";

// The cut goes through the median of the rows. So neither half has all of them, unless they lie at
// one spot, and a cap that cut the whole cannot cut a half without showing new rows.
std::array<Box, 2> halves_of(const Surface& surface, const Box& box, Points vertices) {
  const auto is_outside = [&](Point vertex) { return !holds(box, {vertex, vertex}); };
  vertices.erase(std::remove_if(vertices.begin(), vertices.end(), is_outside), vertices.end());
  Box spread = vertices.empty() ? box : bounding_box(vertices);
  if (spread.low == spread.high) {
    spread = box;
    vertices = {box.low, box.high};
  } else if (vertices.empty()) {
    vertices = {box.low, box.high};
  }
  double Point::*const axis =
      spread.high.x - spread.low.x >= spread.high.y - spread.low.y ? &Point::x : &Point::y;
  std::vector<double> values;
  for (const Point vertex : vertices) values.push_back(vertex.*axis);
  std::sort(values.begin(), values.end());
  // Between the median and the next different value, on whichever side has one.
  auto above = std::upper_bound(values.begin(), values.end(), values[(values.size() - 1) / 2]);
  if (above == values.end()) above = std::lower_bound(values.begin(), values.end(), values.back());
  const double cut = above == values.begin() ? *above : (*(above - 1) + *above) / 2;
  // The halves overlap. A row that is rounded across the cut would otherwise be dropped from both.
  const double overlap =
      std::min({rounding_on(surface), (cut - values.front()) / 2, (values.back() - cut) / 2});
  std::array<Box, 2> halves{box, box};
  halves[0].high.*axis = std::min(cut + overlap, box.high.*axis);
  halves[1].low.*axis = std::max(cut - overlap, box.low.*axis);
  return halves;
}

Error contradiction() {
  return {kProviderFailed, "the provider's replies contradict each other",
          "A place was in the reply for a box, but is missing or different in those for its "
          "halves. Try again."};
}

Error always_cut() {
  return {kLimitExceeded, "the provider cuts its replies short, even for small boxes",
          "Raise the service's limit on features, or ask for a smaller area."};
}

}  // namespace

CheckedReplies::CheckedReplies(Layer layer, Statements statements)
    : layer_(std::move(layer)), statements_(std::move(statements)) {}

void CheckedReplies::count_statement() {
  if (++statements_run_ > kMaxStatements) throw always_cut();
}

CheckedReplies::Reply CheckedReplies::reply_of(const Box& box, Rows rows) const {
  Reply reply{box, std::move(rows)};
  std::vector<bool> has_value(layer_.is_fetched.size());
  reply.rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const Datum place = field_of(row, layer_.place_index).value();
    Count& count = reply.tally[std::string(bytes_of(place))];
    ++count.rows;
    for (int i = 0; i < layer_.columns->natts; ++i) {
      if (i == layer_.place_index || !field_of(row, i)) continue;
      ++count.values;
      has_value[i] = true;
    }
    const Points vertices = vertices_of(layer_.stored.type, place);
    if (!vertices.empty()) reply.vertices.push_back(vertices[0]);
  });
  // GDAL learns a layer's properties from its first page. If that page came empty, every row has
  // only its place and GDAL's own id.
  const auto filled = std::count(has_value.begin(), has_value.end(), true);
  const auto properties = std::count(layer_.is_fetched.begin(), layer_.is_fetched.end(), true) -
                          (layer_.is_fetched[layer_.place_index] ? 1 : 0);
  reply.lacks_properties = filled <= 1 && filled < properties;
  return reply;
}

CheckedReplies::Reply CheckedReplies::ask(const Box& box) {
  count_statement();
  return reply_of(box, statements_.rows_in(box));
}

// A cap is one number, so a reply well below a whole one was not cut. "Well below" is half, because
// GDAL drops some rows near the edge of a box after the server has counted them.
bool CheckedReplies::may_be_cut(const Reply& reply) const {
  return 2 * reply.rows.size() > largest_whole_reply_;
}

void CheckedReplies::accept(Reply& reply, const Take& take) {
  reply.rows.for_each([&](std::size_t /*index*/, TupleTableSlot* row) {
    const std::string place(bytes_of(field_of(row, layer_.place_index).value()));
    if (taken_places_.count(place) == 0) take(row);
  });
  for (const auto& [place, count] : reply.tally) taken_places_.insert(place);
  reply.rows.release();
}

// NOLINTNEXTLINE(misc-no-recursion): kMaxStatements bounds the depth
void CheckedReplies::check_by_halves(Reply& reply, const Take& take) {
  const std::array<Box, 2> boxes = halves_of(layer_.stored.surface, reply.box, reply.vertices);
  std::array<Reply, 2> halves{ask(boxes[0]), ask(boxes[1])};
  Tally both = halves[0].tally;
  for (const auto& [place, count] : halves[1].tally) {
    if (both[place].rows < count.rows) both[place] = count;
  }
  for (const Reply& half : halves) {
    for (const auto& [place, count] : half.tally) {
      const auto before = reply.tally.find(place);
      if (before != reply.tally.end() && before->second.rows == count.rows &&
          before->second.values != count.values) {
        throw contradiction();
      }
    }
  }
  if (both == reply.tally) {
    const std::size_t size = reply.rows.size();
    const bool was_divided = std::max(halves[0].rows.size(), halves[1].rows.size()) < size;
    if (!was_divided && size > 0) require_no_cap_at(reply);
    largest_whole_reply_ = std::max(largest_whole_reply_, size);
    for (Reply& half : halves) half.rows.release();
    return accept(reply, take);
  }
  reply.rows.release();
  for (Reply& half : halves) may_be_cut(half) ? check_by_halves(half, take) : accept(half, take);
  for (const auto& [place, count] : reply.tally) {
    if (taken_places_.count(place) == 0) throw contradiction();
  }
}

// For rows that no cut divides, such as the shops of one mall. The reply is whole if the provider
// can send more rows than that at once, or has no others.
void CheckedReplies::require_no_cap_at(const Reply& reply) {
  count_statement();
  Reply any = reply_of({}, statements_.first_rows(reply.rows.size() + 1));
  const bool is_whole = any.rows.size() > reply.rows.size() || any.tally == reply.tally;
  any.rows.release();
  if (!is_whole) throw always_cut();
}

void CheckedReplies::require_working_boxes(std::size_t rows_before) {
  has_tried_control_ = true;
  count_statement();
  Reply any = reply_of({}, statements_.first_rows(kRowsToShowUnits));
  any.rows.release();
  if (any.vertices.empty()) {
    Rows placeless = statements_.any_row();
    if (placeless.size() > 0) {
      throw Error(kProviderFailed, "the provider sends rows, but none of them has a geometry",
                  "Check the name and the type of the foreign table's geometry column. ogr_fdw "
                  "also needs PostGIS in search_path when a connection first uses it.");
    }
    placeless.release();
    if (rows_before == 0) return;
    throw Error(
        kProviderFailed, "the provider suddenly has no places at all",
        "The mirror keeps its rows. If the layer really is empty now, TRUNCATE the target.");
  }
  // In the wrong units, the control would pass while every real box found nothing.
  if (layer_.stored.surface.on_earth() && !could_be_degrees(any.vertices[0])) {
    throw Error(kWrongSetUp, "the provider's coordinates are not longitudes and latitudes",
                kDeclareSrid);
  }
  // A few places can really be this near the origin of a projection, but not all of them.
  if (!layer_.stored.surface.on_earth() && layer_.stored.srid != 0 &&
      std::all_of(any.vertices.begin(), any.vertices.end(), could_be_degrees)) {
    throw Error(
        kWrongSetUp,
        "the coordinates of " + layer_.table + " look like degrees, but its SRID is projected",
        kDeclareSrid);
  }
  const Point margin{rounding_on(layer_.stored.surface), rounding_on(layer_.stored.surface)};
  Reply control = ask({any.vertices[0] - margin, any.vertices[0] + margin});
  control.rows.release();
  if (!control.tally.empty()) return;
  throw Error(
      kProviderFailed, "the provider does not find its own places in a box",
      "The service is failing, or its axes are swapped. For WFS 1.1.0, try VERSION=2.0.0 or "
      "VERSION=1.0.0 in the datasource.");
}

void CheckedReplies::fetch(const std::vector<Box>& boxes, std::size_t rows_before,
                           const Take& take) {
  statements_run_ = 0;
  taken_places_.clear();
  // No such wrapper sends a condition on geography. Its whole layer is read, and halves say
  // nothing.
  const bool sends_boxes = layer_.stored.type == SpatialType::kGeometry;
  if (boxes.empty()) {
    Reply all = reply_of({}, statements_.first_rows(INT64_MAX));
    if (!sends_boxes || all.vertices.empty() || !may_be_cut(all)) return accept(all, take);
    // The box must hold the rows that a cap has left out. No map of the Earth is this wide.
    constexpr double kBeyondAnyMap = 1e8;
    all.box = grown(Surface::plane(), bounding_box(all.vertices), kBeyondAnyMap);
    return check_by_halves(all, take);
  }
  for (const Box& box : boxes) {
    Reply reply = ask(box);
    const std::size_t size = reply.rows.size();
    const bool deletes_many = rows_before >= size + 10;
    if (sends_boxes && (size == 0 || deletes_many || reply.lacks_properties || may_be_cut(reply))) {
      check_by_halves(reply, take);
    } else {
      accept(reply, take);
    }
  }
  if (!taken_places_.empty()) {
    has_tried_control_ = true;
  } else if (sends_boxes && (rows_before > 0 || !has_tried_control_)) {
    require_working_boxes(rows_before);
  }
}

}  // namespace nvdd::pg
