// Lets a foreign data wrapper that needs special care be watched while statements run.
//
// Give a SpiScope a way to make a guard, and each Cursor of that scope will call it.
#pragma once

#include <functional>
#include <string>

namespace nvdd::pg {

class WrapperGuard {
 public:
  virtual ~WrapperGuard() = default;

  // Returns the search_path under which the wrapper works, given the caller's.
  virtual std::string search_path(const std::string& callers) const = 0;
  virtual void before_statement() = 0;
  // Like pg_call, for work in which PostgreSQL may call the wrapper.
  virtual void call(const std::function<void()>& work) = 0;
};

}  // namespace nvdd::pg
