// Any query string is either refused with an Error in plain ASCII, or is one that can be searched.
#include "core/endpoint/query.hpp"

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "core/base/error.hpp"
#include "core/earth/box.hpp"

namespace {

// Raw bytes hardly ever get past the names of the parameters, so most queries are made of tokens.
std::string any_query(FuzzedDataProvider& input) {
  if (input.ConsumeIntegralInRange(0, 7) == 0) return input.ConsumeRemainingBytesAsString();
  std::string text;
  while (input.remaining_bytes() > 0) {
    text += input.PickValueInArray<const char*>(
        {"&zone=", "&space=", "&r=", "&k=", "&match=", "&clip="});
    for (int left = input.PickValueInArray({1, 4, 6, 8, 10, 64, 68}); left > 0; --left) {
      if (input.ConsumeIntegralInRange(0, 15) == 15) {
        text += input.ConsumeRandomLengthString(8);
      } else {
        text += std::to_string(input.ConsumeIntegralInRange(0, 255) - 90);
        text += input.PickValueInArray<const char*>({"", "", ".5", "e-9", "e-300", "e1"});
      }
      if (left > 1) text += ',';
    }
  }
  return text;
}

bool can_be_searched(const nvdd::EndpointQuery& query) {
  if (query.match && query.match->find('\0') != std::string::npos) return false;
  if (query.zone) {
    const nvdd::Point size = query.zone->high - query.zone->low;
    return nvdd::holds({{-180, -90}, {540, 90}}, *query.zone) && size.x >= 0 && size.x <= 360 &&
           size.y >= 0 && (query.r || query.k) && std::isfinite(query.r.value_or(0)) &&
           query.r.value_or(0) >= 0 && query.k.value_or(0) >= 0;
  }
  return query.space.size() >= 3 && query.space.size() <= 32 &&
         !nvdd::shells_of(nvdd::Surface::wgs84(nvdd::Surface::kDegrees), query.space).empty();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  nvdd::EndpointQuery query;
  try {
    query = nvdd::parse_query(any_query(input));
  } catch (const nvdd::Error& error) {
    const std::string said = error.what() + error.hint();
    const auto is_printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
    if (!std::all_of(said.begin(), said.end(), is_printable)) std::abort();
    return 0;
  }
  if (!can_be_searched(query)) std::abort();
  return 0;
}
