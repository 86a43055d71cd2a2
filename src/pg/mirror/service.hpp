// A mirror's source behind a wrapper such as ogr_fdw. It is trusted to send only one `column &&
// box` in a statement, and its replies are checked.
#pragma once

#include <cstddef>
#include <string>

#include "pg/ogr/checked_replies.hpp"
#include "pg/sources/conditions.hpp"
#include "pg/sources/select.hpp"

namespace nvdd::pg {

class Service {
 public:
  Service(const PlaceQuery& source, const System& stored);
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;

  // `rows_before` is as in CheckedReplies.
  void add_within(const Area& area, std::size_t rows_before, Rows& rows);

 private:
  Rows rows_in(const Box& box) const;
  Rows first_rows(std::string condition, std::size_t limit) const;

  const PlaceQuery& source_;
  Conditions conditions_;
  CheckedReplies replies_;
};

}  // namespace nvdd::pg
