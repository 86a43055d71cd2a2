#include "pg/functions/draw_arguments.hpp"

#include <optional>
#include <string>
#include <string_view>

#include "core/base/error.hpp"
#include "pg/postgis/ground_size.hpp"

namespace nvdd::pg {
namespace {

// Row after row names the same model, and parsing the name each time shows in a profile.
struct LastModel {
  std::string name = "uniform";
  Model model = Model::kUniform;
} last_model;

struct ProcessRandom {
  std::optional<Random> stream;
  int owner_pid = 0;  // a preloaded library is inherited by every backend, and must be keyed anew
} process_stream;

}  // namespace

int sides_argument(Argument n, const Usage& usage) {
  try {
    return static_cast<int>(checked_sides(n.int4()));
  } catch (const Error& error) {
    throw Error(error.state(), error.what(),
                "n is the number of sides. If it was swapped with another argument, name them: " +
                    usage.call_with("geom"));
  }
}

Model model_argument(Argument model) {
  const std::string_view name = model.utf8();
  if (name != last_model.name) last_model = {std::string(name), parse_model(name)};
  return last_model.model;
}

Request request_argument(const DrawArguments& in, const Usage& usage) {
  if (!all_given(in.kappa, in.mu)) throw Error(kNullNotAllowed, "kappa and mu must not be null");
  return {sides_argument(in.n, usage), in.r.float8(),     model_argument(in.model),
          in.iota.optional_float8(),   in.kappa.float8(), in.mu.float8(),
          in.seed.is_given()};
}

Request sized_for(const PointValue& user, Request request) {
  if (request.model == Model::kCell && !request.iota) {
    request.iota = default_iota(user.system, user.point);
  }
  return request;
}

Random& process_random() {
  if (!process_stream.stream || process_stream.owner_pid != MyProcPid) {
    process_stream.stream.emplace();
    process_stream.owner_pid = MyProcPid;
  }
  return *process_stream.stream;
}

}  // namespace nvdd::pg
