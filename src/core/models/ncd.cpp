#include "core/models/ncd.hpp"

#include <cmath>

#include "core/base/error.hpp"
#include "core/earth/frame.hpp"
#include "core/models/model.hpp"

namespace nvdd {

std::vector<Circle> conceal_ncd(const Surface& surface, Point user, int n, double r,
                                Random& random) {
  checked_sides(n);
  surface.check_size("r", r);
  if (r == 0) throw Error(kInvalidParameter, "r must be above zero");
  surface.check_position(user);
  surface.check_precision(user, r, r);

  const Surface sphere = surface.as_sphere();
  const Frame frame = Frame::around(sphere, user);
  const double angle = r * sphere.curvature();
  const double rim = r * (1 + angle * angle);  // at least the tangent, which the frame shows
  const double sector = 360.0 / n;
  const double first = sector * random.fraction();
  std::vector<Circle> disks;
  for (int i = 0; i < n; ++i) {
    const double start = first + sector * i;
    const double distance = rim * std::sqrt(random.fraction());
    const Point centre = frame.unproject(distance * direction(start + sector * random.fraction()));
    // From inside a sector of at most 120 degrees, its farthest point is one of its corners.
    const Ring corners =
        frame.unproject({{0, 0}, rim * direction(start), rim * direction(start + sector)});
    disks.push_back({centre, circle_about(sphere, centre, corners).radius + r * surface.margin()});
  }
  return disks;
}

}  // namespace nvdd
