// Takes the numbers out of other libraries' messages. GEOS, PROJ and GDAL all quote coordinates,
// which may be where the user is.
#pragma once

#include <string>
#include <string_view>

namespace nvdd::pg {

// The numbers that are safe in one library's messages.
enum class Keep {
  kSrids,     // a number that directly follows the word SRID
  kStatuses,  // a whole number of up to three digits, such as an HTTP status
};

// Replaces each other number with a question mark. The result is never longer than the text.
std::string without_numbers(std::string_view text, Keep keep);

}  // namespace nvdd::pg
