// Runs statements that write, inside a SpiScope.
//
// Fetched rows are made visible to those statements as tables, with an EphemeralRelation.
#pragma once

#include <string>

#include "pg/statements/cursor.hpp"

namespace nvdd::pg {

// Appends an item to a list in SQL, such as "a, b" or "x AND y".
inline void extend(std::string& list, const char* separator, const std::string& item) {
  list += (list.empty() ? "" : separator) + item;
}

// How a statement joins the fetched rows with the target. A target's statistics know nothing of a
// new tile, and the planner would then compare every row with every other. So it has no choice.
enum class Join {
  kNone,
  kHashed,   // reads both sides once
  kByIndex,  // looks each fetched row up in the target
};

// Runs a statement with the caller's rights and search_path. Its result is added to `result`.
void execute(const std::string& sql, const Parameters& parameters, Rows* result = nullptr,
             Join join = Join::kNone);

// Runs a statement as PostgreSQL runs the check of a foreign key: as the owner of `table`, who sees
// all of its rows. It must read nothing but that table and ephemeral ones.
void execute_as_owner_of(Oid table, const std::string& query, const Parameters& parameters,
                         Rows* result);

class EphemeralRelation {
 public:
  EphemeralRelation(std::string name, TupleDesc columns, Rows& rows);

  const std::string& name() const { return name_; }
  // Must be called before the rows are released, unless there was an error.
  void drop();

 private:
  std::string name_;
};

}  // namespace nvdd::pg
