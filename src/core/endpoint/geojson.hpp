// Writes the pieces of a GeoJSON reply. Each function appends to a string.
#pragma once

#include <string>
#include <string_view>

#include "core/earth/shape.hpp"

namespace nvdd {

// A JSON string. Bytes beyond ASCII are left as they are.
void append_string(std::string& json, std::string_view text);

// The shortest digits that read back as the same number. It must be finite.
void append_number(std::string& json, double number);

void append_point(std::string& json, Point point);

// A geometry of the simplest type that holds the shape, or null if the shape is empty. With
// `is_collection`, even one part is written as a MultiPoint, MultiLineString or MultiPolygon.
void append_geometry(std::string& json, const Shape& shape, bool is_collection);

}  // namespace nvdd
