#include <fissura/network/growth_plane.h>

#include "portable_random.h"
#include "shape_geometry.h"

#include <fissura/base/errors.h>

namespace fissura {

FractureShape GrowthPlane::shape(int dim) const {
  constexpr int n_sides = 12;
  if (count(at) < dim || count(normal) < dim || !(radius > 0))
    throw InputError(
        concat(description(), " needs a radius, and ", dim, " components for 'at' and 'normal'."));
  const Point centre = detail::point_of(at);
  Vec<3> across = detail::point_of(normal);
  if (dim == 2 && across[2] != 0)
    throw InputError(description() + " needs a normal in the plane of the 2D mesh.");
  if (!(across.norm() > 0))
    throw InputError(description() + " has a normal without a direction.");
  across /= across.norm();
  FractureShape disc{{}, region, {}, {}, centre};
  if (dim == 2) {
    const Vec<3> arm = radius * Point(across[1], -across[0], 0);
    disc.points = {centre - arm, centre + arm};
    return disc;
  }
  const auto tangents = detail::tangents_of(across);
  const double reach = radius / detail::PortableRandom::cos_sin(pi / n_sides)[0];
  for (int k = 0; k < n_sides; ++k) {
    const auto [c, s] = detail::PortableRandom::cos_sin(2 * pi * (k + 0.5) / n_sides);
    disc.points.push_back(centre + reach * (c * tangents[0] + s * tangents[1]));
  }
  return disc;
}

} // namespace fissura
