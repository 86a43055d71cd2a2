// The holder of the places, as a search or a mirror sees it: a local table, a server behind
// postgres_fdw, or a web service.
//
//   const std::unique_ptr<Source> source = open_source(place_query, stored, search_system);
//   Candidates candidates = source->within({zone, r}, {});
//
// Each kind is one class in kinds.cpp. SourceKind holds what callers must know of it beforehand.
// The user's position never enters a source, so it cannot enter a statement.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "pg/sources/reader.hpp"

namespace nvdd::pg {

class Source {
 public:
  // Counts the rows that the caller had in an area, and will delete unless they come again.
  using CountOldRows = std::function<std::size_t()>;

  virtual ~Source() = default;

  virtual const SpatialTable& places() const = 0;
  // The system of the table's column.
  virtual const System& stored() const = 0;

  // Returns the rows that meet the area, and maybe others. If it stops at the limit, it marks the
  // result as partial.
  virtual Candidates within(const Area& area, ReadLimit most) = 0;
  // Adds all those rows to `rows`, without locating them.
  virtual void add_within(const Area& area, const CountOldRows& count_old_rows, Rows& rows) = 0;

  // Returns at least k rows that have a place, or else all that meet `limit`. Returns nothing if
  // the source would have to read all its rows for that.
  virtual std::optional<Sample> sample(Point /*centre*/, std::int64_t /*k*/,
                                       const std::optional<Area>& /*limit*/) {
    return std::nullopt;
  }

  // Whether `sample` reads much of the table when its centre is thousands of kilometres away.
  virtual bool samples_slowly_from_afar() const { return false; }

  // Whether `within` takes an area of stored boxes, and finds the first rows of one so cheaply that
  // a search may ask for hundreds.
  virtual bool can_probe() { return false; }

  // Like `within`, for the part of the area that is in a circle. Returns nothing unless an index
  // can read that part without the rest.
  virtual std::optional<Candidates> within_circle(const Area& /*area*/,
                                                  const TouchingCircle& /*circle*/,
                                                  Geodesics& /*geodesics*/, std::size_t /*most*/) {
    return std::nullopt;
  }

  // Like `within`, given the rows of a smaller area, which are not asked for again. Returns
  // nothing, and leaves `known` alone, if the whole area must be asked for instead.
  virtual std::optional<Candidates> widened(Candidates& /*known*/, const Area& /*known_area*/,
                                            const Area& /*area*/) {
    return std::nullopt;
  }
};

// What is known of a source before it is opened.
struct SourceKind {
  // Whether a statement costs a round trip, which is worth more than some surplus rows.
  bool has_costly_statements;
  // Whether a shape is left out if only its box meets an area, and not the shape itself.
  bool tests_exact_shapes;
  // `stored` is the system of the table's column. `search_system` is the one in which areas are
  // given and distances are meant. It may be longitude/latitude geometry only if the column is too.
  std::unique_ptr<Source> (*open)(const PlaceQuery& place_query, const System& stored,
                                  const System& search_system, const PlanCheck& check);
};

const SourceKind& kind_of_source(const SpatialTable& places);

inline std::unique_ptr<Source> open_source(const PlaceQuery& place_query, const System& stored,
                                           const System& search_system,
                                           const PlanCheck& check = nullptr) {
  return kind_of_source(place_query.places).open(place_query, stored, search_system, check);
}

}  // namespace nvdd::pg
