#include "contact_patches.h"
#include "function_operator.h"
#include "gmres.h"
#include "tangent_solver.h"

#include <fissura/base/steering.h>
#include <fissura/base/text.h>
#include <fissura/solvers/multigrid.h>

#include <optional>

namespace fissura::detail {
namespace {

class MultigridTangent : public TangentSolver {
public:
  explicit MultigridTangent(const ContactSystem& system)
      : TangentSolver(system), system_(system), comm_(communicator_of(*weights.getMap())),
        held_(weights, Teuchos::Copy),
        // With joint laws, iterations swing with the penalty, which says little of the age.
        age_(system.rows_per_point > 1 ? 300 : 30) {}

  Penalties penalties() const override {
    return {harmless_penalty, system_.rows_per_point > 1 ? 1e5 : 256 * harmless_penalty};
  }

  void take_new_stiffness() override {
    matrix.take_new_stiffness();
    patches_.reset();
    multigrid_.reset();
  }

  void linearize(const PointTangents* forces, bool is_symmetric, double damping) override {
    if (forces == nullptr && held_.getVector(0)->normInf() > 0)
      multigrid_.reset();
    // What then holds a block is below the rounding of single precision.
    if (!system_.loose_weights.is_null() && damping < steering::loose_blocks::usual_damping / 2 &&
        std::exchange(trusts_single_precision_, false))
      multigrid_.reset();
    follow(forces, true, 0.1, held_);
    if (is_nonsymmetric_ = !is_symmetric && system_.rows_per_point > 1; is_nonsymmetric_)
      follow(forces, false, 0, weights);
    else
      weights.assign(held_);
    const std::vector<Index> changed =
        matrix.set(held_, damping_ = damping, [&](const auto& nodes) {
          if (multigrid_)
            multigrid_->expect_change(nodes);
        });
    if (!multigrid_ || !any_rank(!changed.empty(), comm_))
      return;
    multigrid_->refresh(&changed);
    has_patches_ = false;
  }

  KrylovResult solve(const Vector& r, Vector& d,
                     const std::function<double(double)>& target) override {
    constexpr int most_with_old_hierarchy = 100, most_with_new = 2000;
    int iterations = 0;
    while (true) {
      const bool is_new = renew_if_due();
      const int most = is_new ? most_with_new : most_with_old_hierarchy;
      const auto product = [&](const Vector& in, Vector& out) { multiply(in, out); };
      KrylovResult result = is_nonsymmetric_
                                ? gmres_.solve(product, preconditioner(), r, d, target, most)
                                : conjugate_gradients(FunctionOperator(r.getMap(), product),
                                                      preconditioner(), r, d, target, most);
      age_.record(result.iterations, result.first_error, result.last_error);
      iterations = result.iterations += iterations;
      if (result.converged)
        return result;
      multigrid_.reset();
      if (is_new && !std::exchange(trusts_single_precision_, false))
        throw ConvergenceError(
            concat("Multigrid has not solved a linear system of the mechanics in ", iterations,
                   " iterations."));
    }
  }

  void precondition(const Vector& r, Vector& d) override {
    renew_if_due();
    preconditioner().apply(r, d);
  }

  void take_note(const KrylovResult& result) override {
    age_.record(result.iterations, result.first_error, result.last_error);
    if (!result.converged) {
      multigrid_.reset();
      trusts_single_precision_ = false;
    }
  }

private:
  static constexpr double harmless_penalty = 5;

  /// Returns whether the hierarchy is new.
  bool renew_if_due() {
    // Updating the coarse matrices is far cheaper than new aggregates, so it is tried first.
    if (multigrid_ && age_.is_due() && n_catch_ups_++ < 5) {
      multigrid_->catch_up();
      age_.forgive();
    }
    if (multigrid_ && !age_.is_due())
      return false;
    multigrid_.emplace(system_.stiffness, system_.dim, system_.rigid_motions,
                       trusts_single_precision_, system_.linear_subspace);
    has_patches_ = false;
    age_.reset();
    n_catch_ups_ = 0;
    return true;
  }

  void multiply(const Vector& in, Vector& out) const {
    system_.heartbeat();
    elasticity->apply(in, out, 1, 0);
    const Matrix& b = *system_.constraints;
    Vector closing(b.getRowMap(), false), forces(b.getRowMap(), false);
    b.apply(in, closing);
    multiply_blocks(weights, closing, forces);
    b.apply(forces, out, Teuchos::TRANS, 1, 1);
    if (!system_.loose_weights.is_null())
      out.elementWiseMultiply(damping_, *system_.loose_weights, in, 1);
  }

  /// Only a raised penalty needs patches.
  const Operator& preconditioner() {
    if (!has_patches_) {
      patches_.reset();
      auto ties = matrix.tied_nodes(2 * harmless_penalty);
      if (any_rank(!ties.empty(), comm_) && !multigrid_->is_direct())
        patches_.emplace(system_.stiffness, system_.dim, std::move(ties), *multigrid_);
      has_patches_ = true;
    }
    if (patches_)
      return patches_->preconditioner();
    return *multigrid_;
  }

  ContactSystem system_;
  MPI_Comm comm_;
  MultiVector held_; ///< The W in the matrix.
  double damping_ = 0;
  bool trusts_single_precision_ = true;
  bool is_nonsymmetric_ = false, has_patches_ = false;
  std::optional<Multigrid> multigrid_;
  std::optional<ContactPatches> patches_; ///< Around multigrid_.
  Gmres gmres_;
  HierarchyAge age_;
  int n_catch_ups_ = 0;
};

} // namespace

std::unique_ptr<TangentSolver> make_multigrid_tangent(const ContactSystem& system) {
  return std::make_unique<MultigridTangent>(system);
}

} // namespace fissura::detail
