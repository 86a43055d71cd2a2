#include "core/models/model.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/base/defaults.hpp"
#include "core/base/error.hpp"
#include "core/base/names.hpp"

namespace nvdd {
namespace {

struct Spelling {
  std::string_view text;
  Model plain;
  std::optional<Model> with_alpha;
};

constexpr std::array<Spelling, 11> kStems{{
    {"uniform", Model::kUniform, std::nullopt},
    {"i", Model::kI, Model::kIAlpha},
    {"ii", Model::kII, Model::kIIAlpha},
    {"iii", Model::kIII, Model::kIIIAlpha},
    {"1", Model::kI, Model::kIAlpha},
    {"2", Model::kII, Model::kIIAlpha},
    {"3", Model::kIII, Model::kIIIAlpha},
    {"alpha", Model::kAlpha, std::nullopt},
    {"α", Model::kAlpha, std::nullopt},
    {"cell", Model::kCell, std::nullopt},
    {"cell_previous", Model::kCellWithPrevious, std::nullopt},
}};

bool is_alpha_suffix(std::string_view suffix) {
  if (suffix.front() == '_' || suffix.front() == '-') suffix.remove_prefix(1);
  return suffix == "alpha" || suffix == "a" || suffix == "α";
}

}  // namespace

Model parse_model(std::string_view name) {
  std::string lower = normalized_name(name);
  constexpr std::string_view kCapitalAlpha = "\u0391";
  const std::size_t capital = lower.find(kCapitalAlpha);
  if (capital != std::string::npos) lower.replace(capital, kCapitalAlpha.size(), "α");
  const std::string_view text = lower;
  for (const Spelling& stem : kStems) {
    if (text.substr(0, stem.text.size()) != stem.text) continue;
    const std::string_view suffix = text.substr(stem.text.size());
    if (suffix.empty()) return stem.plain;
    if (stem.with_alpha && is_alpha_suffix(suffix)) return *stem.with_alpha;
  }
  // The name is not repeated: with arguments out of order it could be a position.
  throw Error(kInvalidParameter, "unknown model",
              "The models are cell, uniform, I, II, III, I_alpha, II_alpha and III_alpha.");
}

void require_drawable(Model model) {
  if (model == Model::kCellWithPrevious) {
    throw Error(kInvalidParameter, "model \"cell_previous\" is for nvdd_audit only",
                "Use nvdd_cell with slack and previous, and then nvdd_cover.");
  }
}

void require_concealing(Model model) {
  require_drawable(model);
  if (model == Model::kAlpha) {
    throw Error(
        kInvalidParameter,
        "model \"alpha\" conceals nothing: the user is at the centre of its inscribed circle",
        "Use the default model, or study this one with nvdd_construct and nvdd_audit.");
  }
}

std::size_t checked_sides(int n) {
  if (n < 3 || n > static_cast<int>(kMaxSides)) {
    throw Error(kInvalidParameter, "n must be between 3 and 32");
  }
  return static_cast<std::size_t>(n);
}

double Request::scale_length() const {
  if (is_public_cell(model)) return iota.value_or(kDefaultIota);
  return sizes_zone() ? iota.value_or(r) : std::max(r, iota.value_or(0));
}

void Request::check(const Surface& surface) const {
  checked_sides(n);
  surface.check_size("r", r);
  if (iota) surface.check_size("iota", *iota);
  if (!(kappa >= 0 && kappa <= 0.1)) {
    throw Error(kInvalidParameter, "kappa must be between 0 and 0.1");
  }
  if (!(mu > 1 && mu <= 10)) throw Error(kInvalidParameter, "mu must be above 1 and at most 10");
  if (scale_length() > 0) return;
  throw Error(kInvalidParameter,
              sizes_zone() && iota ? "iota must be above zero" : "r or iota must be above zero",
              "A zone with no area would give the position away.");
}

}  // namespace nvdd
