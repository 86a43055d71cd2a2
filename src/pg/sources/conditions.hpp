// Writes the spatial conditions for a local table as SQL. PlaceReader puts them into its
// statements.
//
// The conditions compare boxes, in the column's own system. No shape can make that comparison fail,
// and no cast can make it wrong.
//
// A *column box* is a box in the column's system that covers the area being searched.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/earth/circle.hpp"
#include "core/search/distant.hpp"
#include "pg/postgis/values.hpp"
#include "pg/relations/spatial_table.hpp"
#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

// Everything within `reach` of a box, in the search system.
struct Area {
  Box box;
  double reach;
};

inline constexpr Area kEverywhere{{}, INFINITY};

// Returns the column boxes for an area. No boxes means everywhere.
std::vector<Box> column_boxes_of(const Area& area, const System& search_system,
                                 const System& stored);

// The same for all that is within `reach` of any of the zones.
std::vector<Box> column_boxes_of(const std::vector<Box>& zones, double reach,
                                 const System& search_system, const System& stored);

enum class Distance {
  kExact,       // to the place itself
  kLowerBound,  // to the place's box where an index has that, and so never more than the exact one
};

// Writes a condition, and adds the values that it needs to the parameters.
using Condition = std::function<std::string(Parameters&)>;

// One scan of an index in the order of distance: the rows that pass a condition, out to the edge of
// a circle. The radius is in the units of Conditions::distance_to.
struct OutwardScan {
  Circle circle;
  Condition condition;
};

// The rows that one read asks for.
struct Lookup {
  std::vector<Box> column_boxes;  // as in Candidates
  Condition whole;
  // The same, as conditions of which each row passes at most one. The likeliest comes first. An
  // index can serve each of them row by row and in order, which it cannot do for an OR.
  std::vector<Condition> alternatives;
};

class Conditions {
 public:
  Conditions(const SpatialTable& places, const System& stored, const System& search_system);

  // These find the places that meet their argument, and maybe others. The last takes boxes of
  // the column's own system.
  Lookup in_area(const Area& area) const;
  Lookup in_areas(const std::vector<Box>& zones, double reach) const;
  Lookup in_space(const PolygonValue& space) const;
  Lookup in_stored_boxes(const std::vector<Box>& boxes) const;

  std::string has_place() const;
  // For a wrapper that takes only `column && box`: the column boxes, cut to the range of the
  // stored system, and the condition for one of them. A place may meet several.
  std::vector<Box> plain_boxes(const std::vector<Box>& column_boxes) const;
  std::string in_plain_box(const Box& box, Parameters& parameters) const;

  // The parts of in_area. in_boxes compares the column's own coordinates. in_geodetic_box
  // compares boxes in three dimensions, as a geography index does.
  std::string in_boxes(const std::vector<Box>& column_boxes, Parameters& parameters) const;
  std::string in_geodetic_box(const Area& area, const std::vector<Box>& column_boxes,
                              Parameters& parameters) const;
  std::string has_edges() const;

  // Whether a small box gives few rows, if there is an index. The box of a geometry's cast to
  // geography may be anywhere in its band of latitude.
  bool has_tight_boxes() const {
    return stored_.type == SpatialType::kGeography || !uses_geography_index_ || is_points();
  }
  // Whether the index orders by chords through the Earth. From afar those are much shorter than the
  // distances, and the index reads much of the table to find its nearest row.
  bool orders_by_chords() const { return uses_geography_index_; }
  // Whether an index can be trusted to order rows by `distance_to`.
  bool can_order() const;
  // Whether ordering can still end in an error. A shape's box and its distance do not always
  // agree, if it is geography or has a NaN.
  bool order_can_fail() const { return !is_points(); }
  // Whether Distance::kLowerBound really is a lower bound for every place, so that reading outward
  // misses none.
  bool order_is_complete() const;
  // The index's own distance from a point of the stored system.
  std::string distance_to(Point centre, Distance distance, Parameters& parameters) const;
  // Scans that cover the column boxes.
  std::vector<OutwardScan> scans_over(const std::vector<Box>& column_boxes) const;
  // Scans that cover the part of an area which is in a circle of the search system. There are none
  // if the column's own system tears that circle apart.
  std::vector<OutwardScan> scans_over(const Lookup& area, const TouchingCircle& needed,
                                      Geodesics& geodesics) const;

 private:
  bool is_points() const { return places_.shapes == SpatialTable::kPoints; }
  std::string as_geography() const;
  std::string in_any_of(const std::vector<Box>& boxes, Parameters& parameters) const;
  Lookup lookup_of(std::vector<Box> column_boxes, Condition whole,
                   const std::vector<Box>& parts) const;

  const SpatialTable& places_;
  System stored_;
  System search_system_;
  bool uses_geography_index_;
};

// Whether PostGIS can compare the search's shapes with the column's without a conversion. That is
// never so in degrees, where longitudes may be a whole turn apart.
inline bool is_native(const System& stored, const System& search_system) {
  return stored.same_as(search_system) && stored.surface.kind != Surface::kDegrees;
}

// Whether ST_Intersects would miss points inside this geography, as it does within metres of a pole
// if the edges are short. The distance operator takes a slower path that does not.
bool is_polar(const PolygonValue& space);

}  // namespace nvdd::pg
