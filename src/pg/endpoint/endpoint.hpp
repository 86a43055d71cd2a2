// Answers one HTTP request for the places of a zone. This is all of nvdd_serve's protocol.
//
// A mistake in the request becomes a status of 400 or 422, so that nobody on the internet can fill
// the server's log. A mistake of the table's owner, such as a missing grant, is thrown.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "pg/base/postgres.hpp"

namespace nvdd::pg {

// What the owner has published.
struct Endpoint {
  Oid table;
  const char* geom_column;  // may be null
  std::vector<std::string> columns;
  std::size_t max_rows;
};

struct HttpReply {
  int status;
  std::string body;
};

// Defines nvdd.max_reply_size. Call it once, when the library is loaded.
void define_endpoint_setting();

// Needs a SpiScope, and a lock on the table.
HttpReply serve(const Endpoint& endpoint, std::string_view query);

}  // namespace nvdd::pg
