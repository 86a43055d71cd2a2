// The `weight` column of a census, which says how many people a row stands for.
//
// Censuses often mark missing data with text, NaN or a negative number. Each of those is an error
// here, whose hint gives a view that mends the data.
#pragma once

#include <string>

#include "pg/relations/spatial_table.hpp"

namespace nvdd::pg {

class CountColumn {
 public:
  // With a null `name`, each row is one person. Throws unless the column holds numbers.
  CountColumn(const SpatialTable& census, const char* name);

  // The SQL for a row's count, as float8.
  std::string sql() const;
  // Returns the count, or throws if it cannot be a number of people.
  double checked(double count) const;

 private:
  std::string hint_with_view(const std::string& is_count) const;

  const SpatialTable& census_;
  int index_ = -1;
};

}  // namespace nvdd::pg
