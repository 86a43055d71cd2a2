// Gathers candidates from tables behind nvdd's wrapper.
//
// The search runs one statement on the table, so that views, partitions, grants and policies all
// apply. That statement has no zone. It only marks the spatial column, and each scan of the wrapper
// then takes its request from the SpiScope. provider_rounds.hpp decides what those scans send.
#pragma once

#include <optional>

#include "pg/search/provider_rounds.hpp"
#include "pg/sources/select.hpp"

namespace nvdd::pg {

struct ProviderCall {
  System stored;
  ProviderRequest request;
  const PolygonValue* space = nullptr;
  bool is_retry = false;  // whether this repeats a request whose reply reached its limit on rows
  // The scans set these two. The reach is the farthest to which any of their replies is complete.
  std::optional<double> reach = std::nullopt;
  bool is_partial = false;
};

Candidates gather_from_providers(const PlaceQuery& place_query, const System& stored,
                                 const SearchRequest& request);

// Adds the rows that meet an area of the column's own system, and maybe others, to `rows`.
void add_from_providers(const PlaceQuery& place_query, const System& stored, const Area& area,
                        Rows& rows);

}  // namespace nvdd::pg
