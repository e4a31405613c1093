#pragma once

#include <fissura/model/elastic_law.h>

namespace fissura {

/// Rock that is isotropic within its bedding or foliation, and differs along the `axis` across it.
struct TransverseIsotropy : ElasticLaw {
  Vec<3> axis;                                 ///< In the user's coordinates; of any length.
  double young_modulus = 0, poisson_ratio = 0; ///< Within the plane.
  /// Under a stress along the axis: that stress per strain, and the contraction across per strain.
  double axial_young_modulus = 0, axial_poisson_ratio = 0;
  double axial_shear_modulus = 0; ///< In planes that hold the axis.

  /// It is positive if the law is stable.
  double margin() const {
    return 1 - poisson_ratio -
           2 * young_modulus / axial_young_modulus * axial_poisson_ratio * axial_poisson_ratio;
  }

  Stiffness stiffness(const Site& site) const override;
};

} // namespace fissura
