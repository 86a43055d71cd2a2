// Fetches boxes from a wrapper that may return part of a reply, or none, and call that success.
//
// A web service behind ogr_fdw may cap its replies, page
// them wrongly, or answer every box with nothing. Two checks catch those:
//
// - Halves. A reply is whole if its two halves bring exactly the same rows. Otherwise the halves
//   take its place, and are checked in turn.
// - A control. Before an empty reply is believed, any one row of the layer is taken, and a box
//   around it is asked for. If that is empty too, boxes do not work.
//
// A reply of at most half the size of one that the same call has found whole is believed without
// its halves. That is not so if it would make the mirror delete ten rows or more, or if its rows
// have no properties. Rows at one spot cannot be cut apart, so such a reply is whole if the
// provider can send more rows than that at once.
//
// The control is skipped if the call has already had a row, and nothing would be deleted. Its row
// also shows whether the layer is in degrees or in metres.
//
// This class is never given a position, and it
// remembers nothing from one call to the next. So what it asks depends only on the boxes and on the
// provider's rows.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "pg/postgis/reference_system.hpp"
#include "pg/statements/rows.hpp"

namespace nvdd::pg {

class CheckedReplies {
 public:
  struct Layer {
    std::string table;  // its name, for messages
    TupleDesc columns;
    int place_index;
    std::vector<bool> is_fetched;  // for each column, whether it is fetched
    System stored;
  };
  // Each function runs one statement.
  struct Statements {
    std::function<Rows(const Box&)> rows_in;
    std::function<Rows(std::size_t limit)> first_rows;  // any rows that have a place
    std::function<Rows()> any_row;                      // one, with a place or without
  };
  using Take = std::function<void(TupleTableSlot*)>;

  CheckedReplies(Layer layer, Statements statements);

  // Calls `take` once for each row that meets a box, or throws. No boxes means the whole layer.
  // `rows_before` is how many rows the caller had there, and will delete unless they come again.
  void fetch(const std::vector<Box>& boxes, std::size_t rows_before, const Take& take);

 private:
  // How many rows each place has. Ids cannot tell rows apart, because a wrapper may number them
  // anew in each reply. But whether a box returns a row depends only on the row's place.
  struct Count {
    std::size_t rows = 0;
    std::size_t values = 0;  // that are not NULL, in all those rows

    bool operator==(const Count& other) const {
      return rows == other.rows && values == other.values;
    }
  };
  using Tally = std::unordered_map<std::string, Count>;

  struct Reply {
    Box box;
    Rows rows;
    Tally tally = {};
    Points vertices = {};  // one of each row
    bool lacks_properties = false;
  };

  void count_statement();
  Reply reply_of(const Box& box, Rows rows) const;
  Reply ask(const Box& box);
  bool may_be_cut(const Reply& reply) const;
  void accept(Reply& reply, const Take& take);
  void check_by_halves(Reply& reply, const Take& take);
  void require_no_cap_at(const Reply& reply);
  void require_working_boxes(std::size_t rows_before);

  Layer layer_;
  Statements statements_;
  std::size_t largest_whole_reply_ = 0;
  bool has_tried_control_ = false;
  // These two are of the current call of `fetch`.
  int statements_run_ = 0;
  std::unordered_set<std::string> taken_places_;
};

}  // namespace nvdd::pg
