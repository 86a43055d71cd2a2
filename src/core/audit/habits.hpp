// Attacks on how people really ask: from more than one place, and with noisy fixes.
#pragma once

#include "core/audit/attacks.hpp"

namespace nvdd {

struct Trial {
  Outcome outcome;
  Point user;
  double claimed;  // what the outcome's region is a share of
};

// Given one user's space from home, picks theirs out of ten users' spaces from work, by which is
// turned most alike. The region is the one space picked, so chance is a tenth.
Trial attack_pairing(const Request& request, Random& random);

// Intersects the zones of 100 noisy fixes of a still user, each widened for the noise. The claim is
// the first of those.
Trial attack_still_user(const Request& request, Random& random);

}  // namespace nvdd
