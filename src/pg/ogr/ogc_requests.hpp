// Mends two kinds of request that GDAL sends to an OGC API Features service, and spots one kind of
// bad reply. Each would otherwise lose places or values without an error.
//
// A GdalGuard shows this class every request and reply. Nothing here calls GDAL or PostgreSQL.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace nvdd::pg {

class OgcRequests {
 public:
  // Takes the `open_options` of a foreign server.
  void note_options(std::string_view open_options);
  // Takes the URL that was really requested, and the body of its reply.
  void note_reply(std::string_view url, std::string_view body);

  // Returns the URL to request in place of this one.
  std::string mended(std::string_view url) const;

 private:
  long first_page_size_ = 0;  // 0 leaves the size to GDAL
  bool may_turn_boxes_ = false;
  std::set<std::string> boxes_sent_;
};

// GDAL takes any JSON object for a page of features, and one without features for an empty page.
// Some servers send their errors in that form, with the status 200.
bool is_error_in_place_of_features(std::string_view url, std::string_view body);

}  // namespace nvdd::pg
