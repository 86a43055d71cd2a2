// Turns an argument that names a relation into that relation, locked. It needs a SpiScope.
//
// PostgreSQL takes no lock for a row type or a regclass. So by the time a function runs, the
// relation may have been altered, or another may have taken its name. These functions notice that.
#pragma once

#include "pg/base/arguments.hpp"
#include "pg/base/guard.hpp"

extern "C" {
#include <nodes/plannodes.h>
}

namespace nvdd::pg {

// Returns the relation whose row type the first argument has, as in NULL::places. Throws if the
// relation's columns have changed since the calling statement was parsed.
Oid relation_of_row_type(FunctionCallInfo fcinfo);

// Returns the relation that has the regclass's name now, as a plain query would find it.
Oid relation_argument(Argument regclass);

}  // namespace nvdd::pg
