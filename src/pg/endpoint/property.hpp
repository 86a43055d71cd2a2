// Writes one published column of a row as a member of a JSON object.
#pragma once

#include <cstddef>
#include <string>

#include "pg/relations/spatial_table.hpp"
#include "pg/statements/rows.hpp"

namespace nvdd::pg {

class Property {
 public:
  Property(const SpatialTable& places, int index);

  // Whether it must be written within with_fixed_settings.
  bool depends_on_settings() const { return to_json_ != nullptr; }

  // Returns false, without reading the value, if the value alone is surely longer than `max_bytes`.
  bool append(std::string& json, TupleTableSlot* row, std::size_t max_bytes) const;

 private:
  bool is_text() const { return type_ == TEXTOID || type_ == VARCHAROID; }
  void append_by_to_json(std::string& json, Datum value) const;

  int index_;
  Oid type_;
  bool has_variable_length_;
  bool is_geometry_;
  std::string name_;
  std::string key_;
  FmgrInfo* to_json_ = nullptr;
};

}  // namespace nvdd::pg
