#include "pg/mirror/service.hpp"

#include <string>
#include <utility>

#include "pg/sources/plan_checks.hpp"

namespace nvdd::pg {

Service::Service(const PlaceQuery& source, const System& stored)
    : source_(source),
      conditions_(source.places, stored, stored.as_geography()),
      replies_({source.places.table, source.places.columns, source.places.column_index,
                source.is_fetched, stored},
               {[this](const Box& box) { return rows_in(box); },
                [this](std::size_t limit) { return first_rows(conditions_.has_place(), limit); },
                [this] { return first_rows("true", 1); }}) {}

void Service::add_within(const Area& area, std::size_t rows_before, Rows& rows) {
  replies_.fetch(conditions_.plain_boxes(conditions_.in_area(area).column_boxes), rows_before,
                 [&](TupleTableSlot* row) { rows.add(row); });
}

Rows Service::rows_in(const Box& box) const {
  Select select(source_);
  select.condition = conditions_.in_plain_box(box, select.parameters);
  Cursor cursor = select.open();
  if (fetches_whole_service(cursor.plan())) {
    warn_once(
        "a box cannot be sent through " + source_.places.table + ", so all its places are fetched",
        "Mirror the foreign table directly, or a view that leaves its spatial column as it is.");
  }
  return cursor.finish();
}

Rows Service::first_rows(std::string condition, std::size_t limit) const {
  Select select(source_);
  select.condition = std::move(condition);
  select.limit = std::to_string(limit);
  return select.open().finish();
}

}  // namespace nvdd::pg
