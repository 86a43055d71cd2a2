// The one exception type of nvdd.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace nvdd {

// A five-character SQLSTATE.
struct SqlState {
  const char* code;
};

inline constexpr SqlState kProviderFailed{"08000"};
inline constexpr SqlState kOutOfRange{"22003"};
inline constexpr SqlState kNullNotAllowed{"22004"};
inline constexpr SqlState kInvalidParameter{"22023"};
inline constexpr SqlState kInvalidEscape{"22025"};
inline constexpr SqlState kInvalidText{"22P02"};
inline constexpr SqlState kInvalidBinary{"22P03"};
inline constexpr SqlState kNotNullViolation{"23502"};
inline constexpr SqlState kUniqueViolation{"23505"};
inline constexpr SqlState kReadOnly{"25006"};
inline constexpr SqlState kNeedsPassword{"2F003"};
inline constexpr SqlState kTryAgain{"40001"};
inline constexpr SqlState kNoPrivilege{"42501"};
inline constexpr SqlState kAmbiguousColumn{"42702"};
inline constexpr SqlState kUndefinedColumn{"42703"};
inline constexpr SqlState kUndefinedObject{"42704"};
inline constexpr SqlState kTypeMismatch{"42804"};
inline constexpr SqlState kWrongObjectType{"42809"};
inline constexpr SqlState kUndefinedOperator{"42883"};
inline constexpr SqlState kLimitExceeded{"54000"};
inline constexpr SqlState kWrongSetUp{"55000"};
inline constexpr SqlState kInvalidOptionName{"HV00D"};
inline constexpr SqlState kInternal{"XX000"};

// Messages and hints end up in logs, so they never hold a coordinate or a key.
class Error : public std::runtime_error {
 public:
  // Out of line, so that the checks on the hot path stay small enough to inline.
  [[gnu::cold, gnu::noinline]] Error(SqlState state, std::string_view message,
                                     std::string_view hint = "")
      : std::runtime_error(std::string(message)), state_(state), hint_(hint) {}

  SqlState state() const { return state_; }
  const std::string& hint() const { return hint_; }

 private:
  SqlState state_;
  std::string hint_;
};

}  // namespace nvdd
