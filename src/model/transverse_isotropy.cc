#include <fissura/model/transverse_isotropy.h>

namespace fissura {

Stiffness TransverseIsotropy::stiffness(const Site& /*site*/) const {
  const SymTensor<3> along =
      dealii::symmetrize(dealii::outer_product(axis, axis)) / axis.norm_square();
  const SymTensor<3> across = dealii::unit_symmetric_tensor<3>() - along;
  const double plane_bulk = young_modulus / (2 * margin());
  const double plane_shear = young_modulus / (2 * (1 + poisson_ratio));
  const double c13 = 2 * plane_bulk * axial_poisson_ratio;
  const double c33 = axial_young_modulus * (1 - poisson_ratio) / margin();

  ElasticTensor<3> c =
      (plane_bulk - plane_shear) * dealii::outer_product(across, across) +
      c13 * (dealii::outer_product(across, along) + dealii::outer_product(along, across)) +
      c33 * dealii::outer_product(along, along);
  for (int ij = 0; ij < 9; ++ij)
    for (int kl = 0; kl < 9; ++kl) {
      const int i = ij / 3, j = ij % 3, k = kl / 3, l = kl % 3;
      const auto shear = [&](const SymTensor<3>& a, const SymTensor<3>& b) {
        return a[i][k] * b[j][l] + a[i][l] * b[j][k];
      };
      if (i <= j && k <= l)
        c[i][j][k][l] += plane_shear * shear(across, across) +
                         axial_shear_modulus * (shear(across, along) + shear(along, across));
    }
  return Stiffness::anisotropic(c);
}

} // namespace fissura
