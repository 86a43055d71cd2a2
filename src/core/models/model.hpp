// The models by name, and the parameters of one draw.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "core/earth/surface.hpp"

namespace nvdd {

inline constexpr std::size_t kMaxSides = 32;

enum class Model {
  kUniform,
  kI,
  kII,
  kIII,
  kIAlpha,
  kIIAlpha,
  kIIIAlpha,
  kAlpha,
  kCell,
  kCellWithPrevious
};

// Throws on an unknown name.
Model parse_model(std::string_view name);

inline bool is_public_cell(Model model) {
  return model == Model::kCell || model == Model::kCellWithPrevious;
}

// Throws, with the reason, for the model that only the audit can simulate.
void require_drawable(Model model);
// Throws, with the reason, for a model that is there to be studied and hides nothing.
void require_concealing(Model model);

// Throws unless 3 <= n <= kMaxSides.
std::size_t checked_sides(int n);

struct Request {
  int n = 5;
  double r = 0;
  Model model = Model::kUniform;
  std::optional<double> iota;
  double kappa = 0.1;
  double mu = 2;
  bool is_seeded = false;  // by the user, who may have kept what that seed gave

  // Throws unless every parameter is within its limits.
  void check(const Surface& surface) const;

  // Whether the zone given r is sized to hold a disk's worth of area, as against the paper's
  // scaling to a distance from the edges.
  bool sizes_zone() const { return model == Model::kUniform || is_public_cell(model); }
  // The length that sets the scale: iota if the zone is sized, else the larger of r and iota.
  double scale_length() const;
};

}  // namespace nvdd
