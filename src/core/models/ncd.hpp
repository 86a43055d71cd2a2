// n-CD, the paper's baseline (Li, Salinas, Thapa and Li, 2013), reconstructed from its outline.
//
// The disk of interest is cut into n equal sectors, turned at random. Our choices: each sector's
// disk is centred on a uniform point of that sector, and is the least such disk that covers it.
#pragma once

#include <vector>

#include "core/base/random.hpp"
#include "core/earth/circle.hpp"

namespace nvdd {

// Their union covers the disk of radius r around `user`, and each holds `user`.
std::vector<Circle> conceal_ncd(const Surface& surface, Point user, int n, double r,
                                Random& random);

}  // namespace nvdd
