// Replaces the target's rows in some tiles with the rows that were fetched for them.
//
// With a key, rows are updated in place, and unchanged rows are not touched. Without one, the
// tile's rows are deleted and inserted. The caller must hold the target's write lock.
#pragma once

#include <functional>

#include "pg/mirror/fetch.hpp"

namespace nvdd::pg {

// Calls `on_deleted` with the bounds of each old row that has left these tiles. Without a key, that
// includes a row whose place has changed.
void replace_rows(const Pairing& pairing, Fetched& fetched,
                  const std::function<void(const Box&)>& on_deleted);

}  // namespace nvdd::pg
