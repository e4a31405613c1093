#include "tangent_solver.h"

namespace fissura::detail {
namespace {

class AssembledTangent : public TangentSolver {
public:
  AssembledTangent(const ContactSystem& system, std::shared_ptr<const LinearSolverFactory> factory,
                   double tolerated_change)
      : TangentSolver(system), system_(system), factory_(std::move(factory)),
        tolerated_change_(tolerated_change) {}

  Penalties penalties() const override {
    return factory_->is_direct() ? Penalties{80, 1e7} : Penalties{5, 1e5};
  }

  void take_new_stiffness() override {
    matrix.take_new_stiffness();
    is_stale_ = true;
  }

  void linearize(const PointTangents* forces, bool is_symmetric, double damping) override {
    follow(forces, is_symmetric, tolerated_change_, weights);
    is_stale_ |=
        any_rank(!matrix.set(weights, damping).empty(), communicator_of(*weights.getMap()));
  }

  KrylovResult solve(const Vector& r, Vector& d, const ErrorTarget& target) override {
    if (!solver_) {
      LinearSystem linear{system_.stiffness, system_.rows_per_point == 1 && !system_.is_inelastic,
                          system_.dim, system_.rigid_motions};
      linear.changes_often = true;
      solver_ = factory_->create(linear);
    } else if (is_stale_) {
      solver_->take_new_values();
    }
    is_stale_ = false;
    return solve_or_throw(*solver_, r, d, [&](double size) {
      system_.heartbeat();
      return target(size);
    });
  }

  void precondition(const Vector& r, Vector& d) override {
    solve(r, d, [](double size) { return 1e-8 * size; });
  }

private:
  ContactSystem system_;
  std::shared_ptr<const LinearSolverFactory> factory_;
  double tolerated_change_;
  std::unique_ptr<LinearSolver> solver_;
  bool is_stale_ = false;
};

} // namespace

std::unique_ptr<TangentSolver>
make_assembled_tangent(const ContactSystem& system,
                       std::shared_ptr<const LinearSolverFactory> linear_solver,
                       double tolerated_change) {
  return std::make_unique<AssembledTangent>(system, std::move(linear_solver), tolerated_change);
}

} // namespace fissura::detail
