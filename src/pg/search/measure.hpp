// Measures fetched rows against the user's point or route, or against a polygon.
//
// A place in the same system is measured by calling PostGIS directly. So the point appears in no
// statement, plan or log. A place in another system is taken apart and converted piece by piece;
// core/earth/shape.hpp says why.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/search/rough_space.hpp"
#include "core/search/route.hpp"
#include "pg/postgis/geodesics.hpp"
#include "pg/postgis/values.hpp"
#include "pg/sources/candidates.hpp"

namespace nvdd::pg {

class DistanceCalculator {
 public:
  DistanceCalculator(const PointValue& from, const Candidates& candidates);

  // For geography, the distance is on the spheroid. Returns nothing if the row has no place, or no
  // part of it is near the search.
  std::optional<double> distance(std::size_t index, TupleTableSlot* row);
  // Whether ST_DWithin would keep the row that was measured last. ST_DWithin rounds differently
  // from ST_Distance, which matters for a place exactly at the radius.
  bool is_within(double distance, double r);

 private:
  std::optional<double> measure(Datum place);

  PointValue from_;
  const Candidates& candidates_;
  Datum from_datum_;
  std::optional<Point> from_as_stored_;
  PostgisFunction distance_;
  std::optional<Datum> last_;
};

class RouteDistances {
 public:
  // The route's system is the search's.
  RouteDistances(const RouteValue& route, const Candidates& candidates);

  // Returns nothing unless the row's place is within r.
  std::optional<double> within(double r, std::size_t index, TupleTableSlot* row);

 private:
  std::optional<Approach> approach_of_shape(Datum place, double r) const;

  System system_;
  const Candidates& candidates_;
  Route route_;
  PathStarts starts_;
  SystemGeodesics geodesics_;
};

// Returns infinity if fewer than k candidates can be measured.
double kth_distance(Candidates& candidates, const PointValue& from, std::size_t k);

// Tests whether each candidate meets a concealing space.
class IntersectionTest {
 public:
  IntersectionTest(const PolygonValue& space, const Candidates& candidates);

  bool meets(std::size_t index, TupleTableSlot* row);

 private:
  bool touches(Datum place);

  const PolygonValue& space_;
  const Candidates& candidates_;
  std::vector<Datum> copies_;  // in degrees, one for each way to write its longitudes
  std::optional<RoughSpace> rough_;
  bool is_polar_;
  PostgisFunction test_;
  std::vector<std::optional<Point>> corners_as_stored_;  // one vertex of each part of the space
};

}  // namespace nvdd::pg
