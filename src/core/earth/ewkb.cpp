#include "core/earth/ewkb.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "core/base/bytes.hpp"
#include "core/base/error.hpp"
#include "core/earth/wkb_codes.hpp"

namespace nvdd {
namespace {

using namespace wkb;

Error malformed() { return {kInvalidBinary, "malformed EWKB"}; }

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  // Reads the header of a geometry, or of a part, and returns its type.
  std::uint32_t header() {
    const char order = *take(1);
    if (order != 0 && order != 1) throw malformed();
    little_endian_ = order == 1;
    const auto type = number<std::uint32_t>();
    has_z_ = (type & kHasZ) != 0;
    has_m_ = (type & kHasM) != 0;
    if ((type & kHasSrid) != 0) srid_ = number<std::int32_t>();
    return type & ~(kHasZ | kHasM | kHasSrid);
  }

  void part_header(std::uint32_t expected) {
    if (header() != expected) throw malformed();
  }

  std::uint32_t count() { return number<std::uint32_t>(); }
  std::int32_t srid() const { return srid_; }

  bool has_z() const { return has_z_; }
  bool has_m() const { return has_m_; }

  Fix fix() {
    // The elements of a braced list are evaluated in order.
    return {{number<double>(), number<double>()},
            has_z_ ? number<double>() : 0,
            has_m_ ? number<double>() : 0};
  }
  Point vertex() { return fix().point; }

  void append_run(Track& track) {
    track.run_sizes.push_back(vertex_count());
    std::generate_n(std::back_inserter(track.fixes), track.run_sizes.back(), [&] { return fix(); });
  }

  Path path() {
    Path path(vertex_count());
    for (Point& point : path) point = vertex();
    return path;
  }

  Ring ring() {
    Ring ring = path();
    if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
    return ring;
  }

 private:
  std::size_t vertex_count() {
    const std::size_t size = count();
    if (size > rest_.size() / sizeof(Point)) throw malformed();
    return size;
  }

  const char* take(std::size_t size) {
    if (size > rest_.size()) throw malformed();
    const char* start = rest_.data();
    rest_.remove_prefix(size);
    return start;
  }

  template <typename Number>
  Number number() {
    return load<Number>(take(sizeof(Number)), little_endian_);
  }

  std::string_view rest_;
  bool little_endian_ = true;
  bool has_z_ = false;
  bool has_m_ = false;
  std::int32_t srid_ = 0;
};

// WKB has no empty point, so PostGIS writes one as NaN NaN.
std::optional<Point> read_point(Reader& reader) {
  const Point point = reader.vertex();
  if (std::isnan(point.x) && std::isnan(point.y)) return std::nullopt;
  return point;
}

// False if it is empty.
bool read_polygon(Reader& reader, Polygons& polygons) {
  const std::size_t shell = polygons.shells.size();
  const std::uint32_t rings = reader.count();
  for (std::uint32_t i = 0; i < rings; ++i) {
    Ring ring = reader.ring();
    if (ring.empty()) continue;
    if (i == 0) {
      polygons.shells.push_back(std::move(ring));
    } else if (polygons.shells.size() > shell) {
      polygons.holes.push_back({shell, std::move(ring)});
    }
  }
  return polygons.shells.size() > shell;
}

// False if it is empty.
bool read_path(Reader& reader, std::uint32_t type, std::vector<Path>& paths) {
  Path path;
  if (type == kLine) {
    path = reader.path();
  } else if (const std::optional<Point> point = read_point(reader)) {
    path = {*point};
  }
  if (path.empty()) return false;
  paths.push_back(std::move(path));
  return true;
}

}  // namespace

DecodedPoint decode_point(std::string_view ewkb) {
  Reader reader(ewkb);
  const std::uint32_t type = reader.header();
  DecodedPoint decoded{reader.srid(), std::nullopt};
  if (type == kPoint) {
    decoded.point = read_point(reader);
  } else if (type == kMultiPoint) {
    for (std::uint32_t left = reader.count(); left > 0; --left) {
      reader.part_header(kPoint);
      const std::optional<Point> point = read_point(reader);
      if (point && decoded.point) {
        throw WrongShape("geom must be one point, not several");
      }
      if (point) decoded.point = point;
    }
  } else if (type != kCollection || reader.count() != 0) {
    throw WrongShape("geom must be a point");
  }
  return decoded;
}

DecodedPolygons decode_polygons(std::string_view ewkb) {
  Reader reader(ewkb);
  const std::uint32_t type = reader.header();
  DecodedPolygons decoded{reader.srid(), {}};
  if (type == kPolygon) {
    read_polygon(reader, decoded.polygons);
  } else if (type == kMultiPolygon) {
    for (std::uint32_t left = reader.count(); left > 0; --left) {
      reader.part_header(kPolygon);
      read_polygon(reader, decoded.polygons);
    }
  } else if (type != kCollection || reader.count() != 0) {
    throw WrongShape("argument must be a polygon");
  }
  return decoded;
}

DecodedTrack decode_track(std::string_view ewkb) {
  Reader reader(ewkb);
  const std::uint32_t type = reader.header();
  DecodedTrack decoded{reader.srid(), {{}, {}, reader.has_z(), reader.has_m()}};
  if (type == kLine) {
    reader.append_run(decoded.track);
  } else if (type == kMultiLine) {
    for (std::uint32_t left = reader.count(); left > 0; --left) {
      reader.part_header(kLine);
      reader.append_run(decoded.track);
    }
  } else {
    throw WrongShape("track must be a LINESTRING or a MULTILINESTRING");
  }
  return decoded;
}

DecodedShape decode_shape(std::string_view ewkb) {
  Reader reader(ewkb);
  DecodedShape decoded;
  const std::uint32_t outermost = Reader(ewkb).header();
  decoded.is_polygonal = outermost == kPolygon || outermost == kMultiPolygon;
  decoded.is_collection = outermost > kPolygon && outermost <= kCollection;
  // Members follow their collection's header, so counting them does for recursion.
  for (std::uint64_t left = 1; left > 0 && !decoded.has_curve; --left) {
    const std::uint32_t type = reader.header();
    bool filled = true;
    if (type == kPoint || type == kLine) {
      filled = read_path(reader, type, decoded.shape.paths);
    } else if (type == kPolygon || type == kTriangle) {
      filled = read_polygon(reader, decoded.shape.polygons);
    } else if (type <= kCollection || type == kPolyhedralSurface || type == kTin) {
      const std::uint32_t members = reader.count();
      left += members;
      decoded.has_surface = decoded.has_surface || type > kCollection;
      filled = members > 0;
    } else {
      decoded.has_curve = true;
    }
    decoded.has_empty_part = decoded.has_empty_part || !filled;
  }
  decoded.srid = reader.srid();
  return decoded;
}

}  // namespace nvdd
