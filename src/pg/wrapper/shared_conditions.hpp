// Writes the conditions that a provider may be told: those on columns that have the option
// `shared`, and the `match` of nvdd's own searches. A condition on a spatial column is never one.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pg/wrapper/spatial_terms.hpp"

namespace nvdd::pg {

class SharedConditions {
 public:
  // In the statement of one of nvdd's searches, a parameter is part of `match`. A constant is part
  // of a view, and so is the same for every user. Conditions on only those need no option.
  enum Statement { kOfUser, kOfSearch };

  SharedConditions(const PlannedTable& table, Statement statement)
      : table_(table), statement_(statement) {}

  // Returns false, and adds nothing, if the condition must stay on this server.
  bool add(Expr* condition);

  // As in ScanPlan.
  const std::vector<std::string>& pieces() const { return pieces_; }
  const std::vector<Expr*>& values() const { return values_; }

 private:
  bool write(Expr* expression);
  bool write_all(const List* expressions, const std::string& separator);
  bool write_operator(Oid operator_id, Oid collation, const List* operands, const char* quantifier);
  bool write_cast(Expr* expression, Oid type);
  bool text(const std::string& sql);

  const PlannedTable& table_;
  Statement statement_;
  std::vector<std::string> pieces_{""};
  std::vector<Expr*> values_;
  // These two are of the condition that is being written.
  bool has_unshared_column_ = false;
  bool has_computed_value_ = false;
};

// A value of such a condition, as SQL for the provider.
std::string literal_of(Oid type, std::optional<Datum> value);

}  // namespace nvdd::pg
