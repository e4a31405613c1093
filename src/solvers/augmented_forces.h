#pragma once

#include <fissura/solvers/contact_solver.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace fissura::detail {

/// The contact forces of the augmented Lagrangian: the trial forces t = λ + ρ (Bx − c), projected
/// onto what the contact can carry. It also keeps W, their derivative by Bx. All is by row of B.
class AugmentedForces {
public:
  AugmentedForces(const Vector& compliance, int rows_per_point)
      : weights(compliance.getMap(), 2), comm_(communicator_of(*compliance.getMap())),
        n_(local_size(compliance)), rows_(rows_per_point), penalty_(n_), trial_(n_) {
    constexpr double first_penalty = 5; // times the stiffness of the nodes at a constraint
    std::transform(entries(compliance), entries(compliance) + n_, penalty_.begin(),
                   [](double value) { return value > 0 ? first_penalty / value : 0; });
  }

  void raise_penalty(double factor) {
    for (double& rho : penalty_)
      rho *= factor;
  }

  /// It refers to `bounds` from then on.
  void set_trial(const ContactSolver::Bounds& bounds, const Vector& closures,
                 const Vector& multipliers) {
    offsets_ = entries(bounds.offsets);
    compliances_ = entries(bounds.compliances);
    radii_ = entries(bounds.radii);
    const double *bx = entries(closures), *lambda = entries(multipliers);
    for (Index i = 0; i < n_; ++i)
      trial_[i] = lambda[i] + penalty_[i] * (bx[i] - offsets_[i]);
  }

  /// Brings W up to date where it is off by more than Newton's method can ignore.
  void linearize() {
    constexpr double tolerated_change = 0.1;
    double *diagonal = entries(weights, 0), *cross = entries(weights, 1);
    for (Index i = 0; i < n_; i += rows_) {
      const Response now = response(i, &trial_[i]);
      const double limit = tolerated_change * (now.weight[1] + now.weight[2]);
      if (std::abs(now.weight[0] - diagonal[i]) > tolerated_change * now.weight[0])
        diagonal[i] = now.weight[0];
      bool is_off = false;
      for (int k = 1; k < rows_; ++k)
        is_off = is_off || std::abs(now.weight[k] - diagonal[i + k]) > limit ||
                 std::abs(now.cross - cross[i + k]) > limit;
      for (int k = 1; k < rows_ && is_off; ++k) {
        diagonal[i + k] = now.weight[k];
        cross[i + k] = now.cross;
      }
    }
  }

  void copy_to(Vector& forces) const {
    double* out = entries(forces);
    for (Index i = 0; i < n_; i += rows_)
      std::copy_n(response(i, &trial_[i]).force.begin(), rows_, out + i);
  }

  /// Calls visit(row, surprise) with what the forces at Bx + length · change add to their linear
  /// prediction.
  template <class Visitor>
  void for_each_surprise(const Vector& change, double length, Visitor visit) const {
    const double *rate = entries(change), *diagonal = entries(weights, 0),
                 *cross = entries(weights, 1);
    for (Index i = 0; i < n_; i += rows_) {
      std::array<double, 3> moved{};
      for (int k = 0; k < rows_; ++k)
        moved[k] = trial_[i + k] + length * penalty_[i + k] * rate[i + k];
      const Response before = response(i, &trial_[i]), after = response(i, moved.data());
      for (int k = 0; k < rows_; ++k)
        visit(i + k,
              after.force[k] - before.force[k] - length * times(diagonal, cross, rate, i, k));
    }
  }

  /// W Bx less the forces: what a residual from the matrix A + BᵀWB lacks, before Bᵀ.
  Vector residual_correction(const Vector& closures) const {
    Vector result(closures.getMap());
    copy_to(result);
    const double *bx = entries(closures), *diagonal = entries(weights, 0),
                 *cross = entries(weights, 1);
    double* out = entries(result);
    for (Index i = 0; i < n_; i += rows_)
      for (int k = 0; k < rows_; ++k)
        out[i + k] = times(diagonal, cross, bx, i, k) - out[i + k];
    return result;
  }

  /// The displacement that a force stands for under the penalty.
  double displacement_of(Index row, double force) const {
    return penalty_[row] > 0 ? force / penalty_[row] : 0;
  }

  /// Collective. The root mean square of overlaps, and of gaps and slips that the forces forbid.
  double violation(const Vector& multipliers) const {
    Vector forces(multipliers.getMap());
    copy_to(forces);
    const double *force = entries(forces), *lambda = entries(multipliers);
    double sum = 0;
    for (Index i = 0; i < n_; ++i)
      sum += std::pow(displacement_of(i, force[i] - lambda[i]), 2);
    return std::sqrt(sum_over_ranks(sum, comm_) / std::max<double>(1, forces.getGlobalLength()));
  }

  /// The diagonal of W, and its entry between the two tangential rows of a point.
  MultiVector weights;

private:
  struct Response {
    std::array<double, 3> force{}, weight{};
    double cross = 0;
  };

  Response response(Index i, const double* t) const {
    Response result;
    if (t[0] > 0 && penalty_[i] > 0) {
      const double share = 1 / (1 + penalty_[i] * compliances_[i]);
      result.force[0] = share * t[0];
      result.weight[0] = share * penalty_[i];
    }
    if (rows_ == 1 || !(radii_[i + 1] > 0 && penalty_[i + 1] > 0))
      return result;
    const double a = t[1], b = rows_ > 2 ? t[2] : 0, square = a * a + b * b;
    const bool sticks = square <= radii_[i + 1] * radii_[i + 1];
    const double share = sticks ? 1 : radii_[i + 1] / std::sqrt(square);
    const double rho = share * penalty_[i + 1];
    result.force[1] = share * a;
    result.force[2] = share * b;
    // A sliding force can only turn.
    result.weight[1] = sticks ? rho : rho * b * b / square;
    result.weight[2] = sticks ? rho : rho * a * a / square;
    result.cross = sticks ? 0 : -rho * a * b / square;
    return result;
  }

  /// Row k of the point at row i, of W v.
  double times(const double* diagonal, const double* cross, const double* v, Index i, int k) const {
    return diagonal[i + k] * v[i + k] + (rows_ > 2 && k > 0 ? cross[i + k] * v[i + 3 - k] : 0);
  }

  MPI_Comm comm_;
  Index n_;
  int rows_;
  std::vector<double> penalty_, trial_;
  const double *offsets_ = nullptr, *compliances_ = nullptr, *radii_ = nullptr;
};

} // namespace fissura::detail
