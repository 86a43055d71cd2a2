// Reads a name that a user has typed, such as that of a model or an operator.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace nvdd {

// The name without the spaces around it, and with its ASCII letters in lower case.
inline std::string normalized_name(std::string_view name) {
  constexpr std::string_view kSpaces = " \t\r\n";
  name.remove_prefix(std::min(name.find_first_not_of(kSpaces), name.size()));
  std::string lower(name.substr(0, name.find_last_not_of(kSpaces) + 1));
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

}  // namespace nvdd
