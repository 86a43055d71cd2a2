// Asks the providers for all that a statement will need, before the statement reads its first row.
//
// Otherwise an answer could decide whether or when the next request goes, as it would under
// COALESCE, EXISTS or LIMIT. That covers the scans of the wrapper, and the calls of nvdd's searches
// in FROM. What cannot be foreseen may ask later, but only until a provider's row has been used.
#pragma once

namespace nvdd::pg {

void install_statement_hook();

}  // namespace nvdd::pg
