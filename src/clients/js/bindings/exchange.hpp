// How a call from JavaScript passes what is not a number. src/core/calls.ts is the other side.
//
// Before each call, the caller writes all its inputs to one buffer. Each is a shape as WKB, a name
// or a list of numbers. The function returns a number, and leaves any other result in a second
// buffer. After an error it returns NaN, and that buffer holds the SQLSTATE, the message and the
// hint, a line each. Nothing else lasts from one call to the next.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstring>
#include <exception>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.hpp"
#include "core/earth/space.hpp"

namespace nvdd::js {

// The client works in longitude/latitude geometry on WGS 84.
inline constexpr Surface kEarth = Surface::wgs84(Surface::kDegrees);

// The inputs of the running call, in their order.
class Inputs {
 public:
  Inputs();

  bool has_more() const { return !rest_.empty(); }
  // Each of these takes the next input.
  std::string_view bytes();
  Polygons polygons();
  template <typename Item>
  std::vector<Item> list() {
    const std::string_view given = bytes();
    std::vector<Item> items(given.size() / sizeof(Item));
    if (!items.empty()) std::memcpy(items.data(), given.data(), given.size());
    return items;
  }

 private:
  std::string_view rest_;
};

// Each sets the call's result, and returns 1.
double answer_bytes(std::string_view bytes);
double answer_polygons(const Polygons& polygons);
double answer_points(std::initializer_list<Point> points);
template <typename Item>
double answer_list(const std::vector<Item>& items) {
  return answer_bytes({reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)});
}

// Runs work(inputs), and turns its error into the result.
template <typename Work>
double guarded(Work work) {
  try {
    Inputs inputs;
    return work(inputs);
  } catch (const Error& error) {
    answer_bytes(std::string(error.state().code) + "\n" + error.what() + "\n" + error.hint());
  } catch (const std::exception& error) {
    answer_bytes(std::string(kInternal.code) + "\n" + error.what() + "\n");
  }
  return NAN;
}

}  // namespace nvdd::js
