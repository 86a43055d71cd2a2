#include "core/earth/ewkb.hpp"

#include <cmath>
#include <utility>

#include "core/base/bytes.hpp"
#include "core/base/error.hpp"

namespace nvdd {
namespace {

constexpr std::uint32_t kPoint = 1;
constexpr std::uint32_t kPolygon = 3;
constexpr std::uint32_t kMultiPoint = 4;
constexpr std::uint32_t kMultiPolygon = 6;
constexpr std::uint32_t kCollection = 7;
constexpr std::uint32_t kHasZ = 0x80000000;
constexpr std::uint32_t kHasM = 0x40000000;
constexpr std::uint32_t kHasSrid = 0x20000000;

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
    extra_ordinates_ = ((type & kHasZ) != 0 ? 1 : 0) + ((type & kHasM) != 0 ? 1 : 0);
    if ((type & kHasSrid) != 0) srid_ = number<std::int32_t>();
    return type & ~(kHasZ | kHasM | kHasSrid);
  }

  void part_header(std::uint32_t expected) {
    if (header() != expected) throw malformed();
  }

  std::uint32_t count() { return number<std::uint32_t>(); }
  std::int32_t srid() const { return srid_; }

  Point vertex() {
    const Point point{number<double>(), number<double>()};
    take(extra_ordinates_ * sizeof(double));
    return point;
  }

  Ring ring() {
    const std::size_t size = count();
    // The closing vertex is not counted; a ring with none still is, to bound the loop.
    vertices_ += size > 1 ? size - 1 : 1;
    if (vertices_ > kMaxVertices) {
      throw Error(kLimitExceeded, "polygon has more than 10000 vertices");
    }
    Ring ring(size);
    for (Point& point : ring) point = vertex();
    if (size > 1 && ring.front() == ring.back()) ring.pop_back();
    return ring;
  }

 private:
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
  std::size_t extra_ordinates_ = 0;
  std::int32_t srid_ = 0;
  std::size_t vertices_ = 0;
};

// WKB has no empty point, so PostGIS writes one as NaN NaN.
std::optional<Point> read_point(Reader& reader) {
  const Point point = reader.vertex();
  if (std::isnan(point.x) && std::isnan(point.y)) return std::nullopt;
  return point;
}

void read_polygon(Reader& reader, Polygons& polygons) {
  const std::uint32_t rings = reader.count();
  for (std::uint32_t i = 0; i < rings; ++i) {
    Ring ring = reader.ring();
    if (ring.empty()) continue;
    if (i == 0) {
      polygons.shells.push_back(std::move(ring));
    } else {
      polygons.has_holes = true;
    }
  }
}

class Writer {
 public:
  explicit Writer(char* start) : start_(start), end_(start) {}

  void header(std::uint32_t type, std::int32_t srid) {
    put<std::uint8_t>(1);
    put(srid != 0 ? type | kHasSrid : type);
    if (srid != 0) put(srid);
  }

  void count(std::size_t size) { put(static_cast<std::uint32_t>(size)); }

  void vertex(Point point) {
    put(point.x);
    put(point.y);
  }

  void polygon(const Ring& shell, std::int32_t srid) {
    header(kPolygon, srid);
    count(shell.empty() ? 0 : 1);
    if (shell.empty()) return;
    count(shell.size() + 1);
    std::size_t index = least_vertex(shell);
    for (std::size_t left = shell.size() + 1; left > 0; --left) {
      vertex(shell[index]);
      index = next_index(index, shell.size());
    }
  }

  std::string_view written() const { return {start_, static_cast<std::size_t>(end_ - start_)}; }

 private:
  template <typename Number>
  void put(Number value) {
    store_little(end_, value);
    end_ += sizeof(value);
  }

  char* start_;
  char* end_;
};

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
        throw Error(kInvalidParameter, "geom must be one point, not several");
      }
      if (point) decoded.point = point;
    }
  } else if (type != kCollection || reader.count() != 0) {
    throw Error(kInvalidParameter, "geom must be a point");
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
    throw Error(kInvalidParameter, "argument must be a polygon");
  }
  return decoded;
}

char* Encoder::room_for(std::size_t headers, std::size_t vertices) {
  constexpr std::size_t kHeaderWithTwoCounts = 17;
  const std::size_t size = kHeaderWithTwoCounts * headers + sizeof(Point) * vertices;
  if (buffer_.size() < size) buffer_.resize(size);
  return buffer_.data();
}

std::string_view Encoder::point(Point point, std::int32_t srid) {
  Writer writer(room_for(1, 1));
  writer.header(kPoint, srid);
  writer.vertex(point);
  return writer.written();
}

std::string_view Encoder::polygon(const Ring& shell, std::int32_t srid) {
  Writer writer(room_for(1, shell.size() + 1));
  writer.polygon(shell, srid);
  return writer.written();
}

std::string_view Encoder::polygons(const std::vector<Ring>& shells, std::int32_t srid) {
  if (shells.size() < 2) return polygon(shells.empty() ? Ring() : shells[0], srid);
  std::size_t vertices = 0;
  for (const Ring& shell : shells) vertices += shell.size() + 1;
  Writer writer(room_for(shells.size() + 1, vertices));
  writer.header(kMultiPolygon, srid);
  writer.count(shells.size());
  for (const Ring& shell : shells) writer.polygon(shell, 0);
  return writer.written();
}

}  // namespace nvdd
