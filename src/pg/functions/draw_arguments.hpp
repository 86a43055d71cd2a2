// Reads the arguments that describe a random draw: the number of sides, the model and the seed.
#pragma once

#include "core/base/random.hpp"
#include "core/models/model.hpp"
#include "pg/base/arguments.hpp"
#include "pg/functions/usage.hpp"
#include "pg/postgis/values.hpp"

namespace nvdd::pg {

// The number of sides. A value out of range is most often a radius in the wrong place, so the
// error's hint shows the call of `usage`, which names its arguments.
int sides_argument(Argument n, const Usage& usage);

Model model_argument(Argument model);

// The parameters that nvdd_conceal, nvdd_construct and nvdd_audit share.
struct DrawArguments {
  Argument n, r, model, iota, kappa, mu, seed;
};

// n, r and model must be given.
Request request_argument(const DrawArguments& in, const Usage& usage);

// Gives the model `cell` its default size at the user's position, unless the request has an iota.
Request sized_for(const PointValue& user, Request request);

// This process's own random stream. `setseed` does not touch it, and no forked process shares it.
Random& process_random();

// Calls draw(random), with the seed's stream if a seed is given, or else with the process's.
template <typename Draw>
auto with_random(Argument seed, Draw draw) {
  if (!seed.is_given()) return draw(process_random());
  Random seeded(seed.int8());
  return draw(seeded);
}

}  // namespace nvdd::pg
