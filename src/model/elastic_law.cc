#include <fissura/model/elastic_law.h>

#include <fissura/base/errors.h>

#include <Eigen/Cholesky>

namespace fissura {

Stiffness Stiffness::anisotropic(const ElasticTensor<3>& c) {
  // In Mandel's notation the inverse of the matrix is that of the tensor.
  using Mandel = Eigen::Matrix<double, 6, 6>;
  constexpr std::array first{0, 1, 2, 1, 0, 0}, second{0, 1, 2, 2, 2, 1};
  Mandel matrix;
  for (int i = 0; i < 6; ++i)
    for (int j = 0; j < 6; ++j)
      matrix(i, j) = c[first[i]][second[i]][first[j]][second[j]] *
                     std::sqrt((i < 3 ? 1 : 2) * (j < 3 ? 1 : 2));
  const Eigen::LLT<Mandel> factors(matrix);
  if (!matrix.allFinite() || !matrix.isApprox(matrix.transpose(), 1e-9) ||
      factors.info() != Eigen::Success)
    throw InputError("An elastic tensor must be symmetric and positive definite.");

  const Mandel compliance = factors.solve(Mandel::Identity());
  const double compressibility = compliance.topLeftCorner<3, 3>().sum();
  const double shear_modulus = 2.5 / (compliance.trace() - compressibility / 3);
  return {1 / compressibility - 2 * shear_modulus / 3, shear_modulus, c};
}

} // namespace fissura
