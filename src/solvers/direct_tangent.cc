#include "tangent_solver.h"

#include <fissura/solvers/direct_solver.h>

namespace fissura::detail {
namespace {

class DirectTangent : public TangentSolver {
public:
  explicit DirectTangent(const ContactSystem& system) : TangentSolver(system), system_(system) {}

  Penalties penalties() const override { return {80, 1e7}; }

  void linearize(const AugmentedForces* forces, bool is_symmetric, double damping) override {
    follow(forces, is_symmetric, 0.02, weights);
    is_stale_ |=
        any_rank(!matrix.set(weights, damping).empty(), communicator_of(*weights.getMap()));
  }

  KrylovResult solve(const Vector& r, Vector& d,
                     const std::function<double(double)>& /*target*/) override {
    if (!factors_)
      factors_ = factorize_anew();
    else if (is_stale_)
      factors_->refactorize();
    is_stale_ = false;
    factors_->solve(r, d);
    if (!std::isfinite(d.norm1()))
      throw ConvergenceError("The factorisation found the matrix singular.");
    return {true, 1, d.normInf(), 0};
  }

private:
  /// Each factor serves few solves, so in 3D MUMPS's dense kernels pay from a small size on.
  std::unique_ptr<DirectSolver> factorize_anew() const {
    const Symmetry symmetry =
        system_.rows_per_point > 1 ? Symmetry::none : Symmetry::positive_definite;
    return system_.dim == 3 && system_.stiffness->getGlobalNumRows() > 500
               ? factorize_with_mumps(system_.stiffness, 3, symmetry)
               : factorize(system_.stiffness, system_.dim, symmetry);
  }

  ContactSystem system_;
  std::unique_ptr<DirectSolver> factors_;
  bool is_stale_ = false;
};

} // namespace

std::unique_ptr<TangentSolver> make_direct_tangent(const ContactSystem& system) {
  return std::make_unique<DirectTangent>(system);
}

} // namespace fissura::detail
