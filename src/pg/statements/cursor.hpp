// Runs one SELECT with the caller's rights, inside a SpiScope.
//
//   Parameters parameters;
//   const std::string condition = "id = " + parameters.add(INT4OID, Int32GetDatum(7));
//   Rows rows = Cursor("SELECT ... WHERE " + condition, parameters).finish();
//
// Opening a cursor plans the statement but asks for no row, so the plan can be checked first.
// Prepared statements are kept, and used again for the same text.
#pragma once

#include <string>
#include <vector>

#include "core/base/error.hpp"
#include "pg/statements/rows.hpp"
#include "pg/statements/spi_scope.hpp"

namespace nvdd::pg {

// Values reach a statement only as parameters, so none is ever read as SQL.
class Parameters {
 public:
  // Returns the placeholder to write in the SQL, such as $3.
  std::string add(Oid type, Datum value);
  const std::vector<ParamExternData>& list() const { return list_; }
  // The values in the form that the executor takes. This may raise a PostgreSQL error.
  ParamListInfo bound() const;

  // Whether the planner may turn the values that are added from now on into constants.
  bool becomes_constant = true;

 private:
  std::vector<ParamExternData> list_;
};

struct Planning {
  enum Plan {
    // Planned for each call, with the values as constants. ogr_fdw can send those, and the planner
    // can estimate from them.
    kCustom,
    // Planned once for all values. No value appears in the plan.
    kGeneric,
  };

  Plan plan = kCustom;
  // Sorting is turned off. Left to its estimates, the planner may read a whole table to sort it.
  bool orders_by_index = false;
  // Bitmap scans are turned off, because they go through the whole index before their first row.
  bool may_stop_early = false;
};

class Cursor {
 public:
  Cursor(const std::string& sql, const Parameters& parameters, Planning planning = {});
  Cursor(Cursor&&) = default;

  const PlannedStmt& plan() const;
  // The statement with its views and policies written out. It lasts until another cursor is opened.
  const List* queries() const { return queries_; }
  // Returns the next `count` rows, or fewer at the end.
  Rows fetch(long count);
  // With `bytes_left`, it also stops as Rows::receiver does. The cursor can then only be closed.
  void fetch_into(Rows& rows, long count, std::size_t* bytes_left = nullptr);

  // Each of these closes the cursor, and one of them must be called unless there is an error. The
  // first two read all the rows that are left.
  Rows finish();
  void finish_into(Rows& rows);
  void close();

 private:
  Portal portal_;
  TupleDesc columns_;
  const List* queries_;
};

// The error for a column whose rows are not all of one SRID.
struct MixedColumn : Error {
  MixedColumn();
};

}  // namespace nvdd::pg
