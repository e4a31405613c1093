#pragma once

#include "penalized_matrix.h"
#include "point_tangents.h"
#include "symmetric_product.h"

#include <fissura/solvers/conjugate_gradients.h>

#include <memory>

namespace fissura::detail {

/// Solves the linear systems (A + BᵀWB + τM) d = r of Newton's method. Its functions are
/// collective. It takes over A, and adds to it in place.
class TangentSolver {
public:
  explicit TangentSolver(const ContactSystem& system)
      : elasticity(make_symmetric_product(*system.stiffness, system.dim)), matrix(system),
        weights(system.constraints->getRowMap(), system.rows_per_point) {}
  TangentSolver(const TangentSolver&) = delete;
  TangentSolver& operator=(const TangentSolver&) = delete;
  virtual ~TangentSolver() = default;

  /// See AugmentedForces::set_penalty().
  struct Penalties {
    double harmless; ///< Up to here, a stiffer one costs it nothing.
    double most;
  };
  virtual Penalties penalties() const = 0;

  /// Before linearize(): the matrix has been overwritten. `elasticity` stays as it was.
  virtual void take_new_stiffness() = 0;

  /// Takes W from the forces, or W = 0 if there are none.
  virtual void linearize(const PointTangents* forces, bool is_symmetric, double damping) = 0;

  /// `target` maps the size of d to the error that it may have. Throws ConvergenceError.
  virtual KrylovResult solve(const Vector& r, Vector& d,
                             const std::function<double(double)>& target) = 0;

  /// As a preconditioner: a fixed approximation of solve(), for as long as W stays.
  virtual void precondition(const Vector& r, Vector& d) = 0;

  /// Of a solve that precondition() has served.
  virtual void take_note(const KrylovResult& /*result*/) {}

  std::unique_ptr<SymmetricProduct> elasticity; ///< A alone.
  PenalizedMatrix matrix;
  MultiVector weights; ///< W, as solve() takes it.

protected:
  /// Renews the blocks of `held` that are off by more than this share of an entry.
  static void follow(const PointTangents* forces, bool is_symmetric, double tolerated_change,
                     MultiVector& held) {
    if (forces == nullptr)
      return held.putScalar(0);
    const auto rows = static_cast<int>(held.getNumVectors());
    std::array<double*, 3> columns{};
    for (int j = 0; j < rows; ++j)
      columns[j] = entries(held, j);
    const double* compliance = entries(forces->compliance);
    for (Index p = 0, first = 0; first < local_size(held); ++p, first += rows) {
      const PointMatrix now = forces->tangent(p, is_symmetric);
      const double negligible = compliance[first] > 0 ? 1e-3 / compliance[first] : 0;
      bool is_off = false;
      for (int i = 0; i < rows * rows; ++i) {
        const double value = now[i / rows][i % rows], old = columns[i % rows][first + i / rows];
        is_off |= std::abs(value - old) >
                  tolerated_change * (std::abs(value) + (value != 0 ? negligible : 0));
      }
      for (int i = 0; i < rows * rows && is_off; ++i)
        columns[i % rows][first + i / rows] = now[i / rows][i % rows];
    }
  }
};

/// By any linear solver, which gets the whole matrix. A block of W is kept while it is within
/// this share of the true one.
std::unique_ptr<TangentSolver>
make_assembled_tangent(const ContactSystem& system,
                       std::shared_ptr<const LinearSolverFactory> linear_solver,
                       double tolerated_change);

/// By CG, or with joint laws GMRES, and multigrid on a symmetric stand-in for the matrix.
std::unique_ptr<TangentSolver> make_multigrid_tangent(const ContactSystem& system);

} // namespace fissura::detail
