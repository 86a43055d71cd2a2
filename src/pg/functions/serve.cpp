// nvdd_serve. It checks the arguments that the table's owner gives, and hands the request to the
// endpoint.
#include <string_view>

#include "core/base/error.hpp"
#include "pg/base/arguments.hpp"
#include "pg/base/results.hpp"
#include "pg/base/varlena.hpp"
#include "pg/endpoint/endpoint.hpp"
#include "pg/relations/locking.hpp"
#include "pg/statements/spi_scope.hpp"

namespace nvdd::pg {
namespace {

Datum sql_serve(FunctionCallInfo fcinfo) {
  struct Arguments {
    Argument poi, query, columns, max_rows, geom_column;
  };
  const auto in = read_arguments<Arguments>(fcinfo);
  if (!all_given(in.columns, in.max_rows)) {
    throw Error(kNullNotAllowed, "columns and max_rows must not be null",
                "List the columns that anyone may read: nvdd_serve(NULL::places, query, '{name}')");
  }
  // A web server gives no query string for a URL that has none.
  const std::string_view query = in.query.is_given() ? in.query.bytes() : "";
  HttpReply reply{};
  SpiScope::run([&] {
    reply = serve({relation_of_row_type(fcinfo), in.geom_column.optional_name(),
                   columns_argument(in.columns).value(), max_rows_argument(in.max_rows)},
                  query);
  });
  return record_result(fcinfo, {Int32GetDatum(reply.status), varlena_datum(reply.body)});
}

}  // namespace
}  // namespace nvdd::pg

NVDD_FUNCTION(nvdd_serve, nvdd::pg::sql_serve)
