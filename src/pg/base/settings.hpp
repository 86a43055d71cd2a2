// Server settings that hold while some work runs. After an error, the rollback restores them.
#pragma once

#include <initializer_list>

namespace nvdd::pg {

struct Setting {
  const char* name;
  const char* value;  // null leaves it as it is
};

// Returns the level to restore, or 0 if nothing was set.
int override_settings(std::initializer_list<Setting> settings);
void restore_settings(int level);

template <typename Work>
auto with_settings(std::initializer_list<Setting> settings, Work work) {
  const int level = override_settings(settings);
  auto result = work();
  restore_settings(level);
  return result;
}

// The caller's search_path with pg_catalog in front; null if it is there already.
const char* path_with_catalog_first();

// PostGIS reads spatial_ref_sys with an unqualified `=`, which a schema ahead of pg_catalog could
// stand in for.
template <typename Work>
auto with_catalog_first(Work work) {
  return with_settings({{"search_path", path_with_catalog_first()}}, work);
}

}  // namespace nvdd::pg
