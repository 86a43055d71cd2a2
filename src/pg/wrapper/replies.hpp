// What one statement has asked its providers, and what they replied.
//
//   Replies& replies = Replies::of(executor);
//   for (...) replies.want(table, request);
//   replies.ask();
//   const Reply* reply = replies.find(*table, request);
//
// Each request is sent once, however often it is wanted. Requests go in sorted order, so a provider
// learns neither how many users a cell has, nor in which order they came.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "pg/search/provider_rounds.hpp"
#include "pg/wrapper/row_log.hpp"

extern "C" {
#include <nodes/execnodes.h>
}

namespace nvdd::pg {

// A foreign table, as one scan reads it.
struct ProviderTable {
  Oid relation;
  Oid user;  // whose user mapping is used
  std::vector<AttrNumber> fetched;
  AttrNumber place;  // the spatial column, or 0 if the provider must compute the place
  ProviderColumn column;
};

// A request, with the conditions on other columns that go with it: " AND ..." for each.
struct FilteredRequest {
  ProviderRequest request;
  std::string filter;
};

// The statement of one round.
std::string statement_for(const ProviderTable& table, const std::string& filter,
                          const ProviderRounds::Round& round);

struct Reply {
  std::size_t begin = 0;  // of its rows in the log
  std::size_t end = 0;
  double reach = 0;         // how far beyond the zone those rows are complete
  bool is_partial = false;  // the request's limit on rows was reached
};

class Replies {
 public:
  // Lasts as long as the executor's state does.
  static Replies& of(EState* executor);

  // The request must not have been answered yet.
  void want(std::shared_ptr<const ProviderTable> table, FilteredRequest request);

  // Sends all that is wanted, to all providers at once, and reads every reply to its end.
  void ask();

  // Returns null unless the request has been answered.
  const Reply* find(const ProviderTable& table, const FilteredRequest& request) const;

  const RowLog& rows() const { return rows_; }

  // Once a statement uses the rows, its course and its speed depend on what a provider chose.
  void mark_in_use() { are_in_use_ = true; }
  bool are_in_use() const { return are_in_use_; }

 private:
  struct Wanted {
    std::shared_ptr<const ProviderTable> table;
    FilteredRequest request;
  };
  struct Search;

  std::map<std::string, Wanted> wanted_;
  std::map<std::string, Reply> replies_;
  RowLog rows_;
  bool are_in_use_ = false;
};

}  // namespace nvdd::pg
