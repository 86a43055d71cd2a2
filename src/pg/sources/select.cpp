#include "pg/sources/select.hpp"

namespace nvdd::pg {

Cursor Select::open() const {
  const SpatialTable& places = place_query.places;
  // Without a filter, the spatial index is the right plan for every user. A filter may also rule
  // out the partitions of some providers, which only a plan for its values can see.
  const bool has_one_plan = filter.empty() && (places.is_plain() || places.is_behind_wrapper());
  std::string sql = "SELECT " + places.select_list(place_query.is_fetched);
  if (!extra_column.empty()) sql += ", " + extra_column;
  sql += " FROM " + places.table + " WHERE " + condition + filter;
  if (!order_by.empty()) sql += " ORDER BY " + order_by;
  if (!late_filter.empty()) {
    // OFFSET stops the planner from moving a condition into the subquery.
    sql = "SELECT * FROM (" + sql + " OFFSET 0) AS published WHERE true" + late_filter;
  }
  if (!limit.empty()) sql += " LIMIT " + limit;
  return {
      sql,
      parameters,
      {has_one_plan ? Planning::kGeneric : Planning::kCustom, !order_by.empty(), may_stop_early}};
}

}  // namespace nvdd::pg
