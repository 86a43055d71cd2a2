// Runs every attack against simulated users on the plane.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/base/random.hpp"
#include "core/models/model.hpp"

namespace nvdd {

struct AuditRow {
  std::string_view attack;
  // The first two are means over the trials, and absent for an attack that only names a point.
  std::optional<double> hit_rate;
  std::optional<double> area_share;
  double median_error;
};

// Takes every model, `alpha` and those of cells too. Throws unless 1 <= trials <= 1,000,000.
std::vector<AuditRow> audit(const Request& request, int trials, Random& random);

}  // namespace nvdd
