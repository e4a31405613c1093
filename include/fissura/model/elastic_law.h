#pragma once

#include <fissura/model/law.h>

namespace fissura {

/// C in σ = Cε [Pa].
template <int dim>
using ElasticTensor = dealii::SymmetricTensor<4, dim>;

/// The stiffness of a linear elastic material.
struct Stiffness {
  /// Lamé's parameters [Pa]. With a `tensor` they are its Reuss averages, and serve as scales only.
  double lambda = 0, mu = 0;
  std::optional<ElasticTensor<3>> tensor{}; ///< In the user's coordinates.

  static Stiffness isotropic(double young_modulus, double poisson_ratio) {
    const double shear_modulus = young_modulus / (2 * (1 + poisson_ratio));
    return {2 * shear_modulus * poisson_ratio / (1 - 2 * poisson_ratio), shear_modulus};
  }

  /// Throws InputError unless `c` is symmetric and positive definite.
  static Stiffness anisotropic(const ElasticTensor<3>& c);
};

/// The elasticity of the rock, or of the layer in a fracture. It is linear.
class ElasticLaw : public Law {
public:
  using Kind = ElasticLaw;

  /// It is asked again at each step only if the value of a key depends on time.
  virtual Stiffness stiffness(const Site& site) const = 0;
};

/// The default: isotropic.
class Hooke : public ElasticLaw {
public:
  Hooke(double young_modulus, double poisson_ratio)
      : young_modulus_(young_modulus), poisson_ratio_(poisson_ratio) {}

  Stiffness stiffness(const Site& /*site*/) const override {
    return Stiffness::isotropic(young_modulus_, poisson_ratio_);
  }

private:
  double young_modulus_, poisson_ratio_;
};

} // namespace fissura
