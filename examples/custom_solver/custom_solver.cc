// A linear solver for the flow and a contact solver of one's own, inside a Simulation.

#include <fissura/fissura.h>
#include <fissura/operators.h>

#include <iostream>

namespace {

using namespace fissura;

/// CG with the diagonal as its preconditioner.
class JacobiCg : public LinearSolver {
public:
  explicit JacobiCg(const LinearSystem& system)
      : matrix_(system.matrix), inverse_diagonal_(matrix_->getRowMap()) {
    JacobiCg::take_new_values();
  }

  void take_new_values() override {
    matrix_->getLocalDiagCopy(inverse_diagonal_);
    inverse_diagonal_.reciprocal(inverse_diagonal_);
  }

  KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& target) override {
    constexpr double assumed_condition = 1e4; // the scaled residual understates the error by this
    Vector residual(b, Teuchos::Copy), scaled(b.getMap()), direction(b.getMap()), image(b.getMap());
    x.putScalar(0);
    double last_product = 1;
    for (int iteration = 0; iteration < 10000; ++iteration) {
      scaled.elementWiseMultiply(1, inverse_diagonal_, residual, 0);
      if (assumed_condition * scaled.normInf() <= target(x.normInf()))
        return {true, iteration};
      const double product = residual.dot(scaled);
      direction.update(1, scaled, product / std::exchange(last_product, product));
      matrix_->apply(direction, image);
      const double length = product / direction.dot(image);
      x.update(length, direction, 1);
      residual.update(-length, image, 1);
    }
    return {false, 10000};
  }

private:
  RCP<const Matrix> matrix_;
  Vector inverse_diagonal_;
};

/// The primal-dual active set method, for rigid contact without friction and with independent rows.
class ActiveSet : public ContactSolver {
public:
  explicit ActiveSet(ContactSystem system)
      : system_(std::move(system)),
        blocks_({system_.stiffness->getRowMap(), system_.constraints->getRowMap()}) {
    if (system_.rows_per_point != 1)
      throw InputError("The active set method knows no joint laws.");
  }

  void solve_unconstrained(const Vector& b, Vector& x) override {
    factorize_and_solve({system_.stiffness}, b, x);
  }

  Work solve(const Vector& b, ContactConditions& conditions, const Accuracy& accuracy, Vector& x,
             Vector& multipliers) override {
    Vector active(multipliers.getMap());
    revise(active, conditions.offsets, x, multipliers, accuracy.gap);
    for (int iteration = 1; iteration < 100; ++iteration) {
      system_.heartbeat();
      solve_with(active, b, conditions.offsets, x, multipliers);
      if (!revise(active, conditions.offsets, x, multipliers, accuracy.gap))
        return {0, iteration};
    }
    throw ConvergenceError("The active set keeps changing.");
  }

private:
  static void factorize_and_solve(const LinearSystem& system, const Vector& b, Vector& x) {
    solve_or_throw(*DirectFactorization().create(system), b, x, [](double) { return 0.0; });
  }

  /// Rows are active, with the value 1, where the walls press or overlap. Returns whether any
  /// changed.
  bool revise(Vector& active, const Vector& bounds, const Vector& x, const Vector& forces,
              double gap) const {
    Vector overlap(bounds, Teuchos::Copy);
    system_.constraints->apply(x, overlap, Teuchos::NO_TRANS, 1, -1);
    bool has_changed = false;
    for (Index i = 0; i < local_size(active); ++i) {
      const double is_active = entries(forces)[i] > 0 || entries(overlap)[i] > gap ? 1 : 0;
      has_changed |= std::exchange(entries(active)[i], is_active) != is_active;
    }
    return any_rank(has_changed, communicator_of(*active.getMap()));
  }

  /// Ax + Bᵀλ = b, with Bx = c on the active rows and λ = 0 on the others.
  void solve_with(const Vector& active, const Vector& b, const Vector& bounds, Vector& x,
                  Vector& forces) const {
    const auto rows = Teuchos::rcp(new Matrix(*system_.constraints, Teuchos::Copy));
    rows->leftScale(active);
    Vector idle(active.getMap()), active_bounds(active.getMap()), both(blocks_.map());
    idle.putScalar(1);
    idle.update(-1, active, 1);
    active_bounds.elementWiseMultiply(1, active, bounds, 0);
    const RCP<Matrix> matrix = blocks_.matrix({{0, 0, 1, system_.stiffness},
                                               {0, 1, 1, rows, true},
                                               {1, 0, 1, rows},
                                               {1, 1, 1, diagonal_matrix(idle)}});
    factorize_and_solve({matrix, /*is_positive_definite=*/false}, blocks_.join({b, active_bounds}),
                        both);
    x.assign(blocks_.part(both, 0));
    forces.elementWiseMultiply(1, active, blocks_.part(both, 1), 0);
  }

  ContactSystem system_;
  BlockSystem blocks_;
};

struct JacobiCgFactory : LinearSolverFactory {
  std::unique_ptr<LinearSolver> create(const LinearSystem& system) const override {
    return std::make_unique<JacobiCg>(system);
  }
};

struct ActiveSetFactory : ContactSolverFactory {
  std::unique_ptr<ContactSolver> create(const ContactSystem& system) const override {
    return std::make_unique<ActiveSet>(system);
  }
};

/// Water opens one end of a fracture that a load has closed.
std::vector<Sample> run_with(const SolverOptions& options) {
  Model model;
  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 1e10;
  rock.poisson_ratio = 0.25;
  rock.conductivity = 1e-8;
  rock.storativity = 1e-6;
  auto& fracture = model.fractures.emplace_back();
  fracture.regions = {"fractures"};
  fracture.width = 5e-5;
  fracture.min_aperture = 2e-5;
  fracture.joint_stiffness = 1e10;
  model.initial.pressure_head = 0;
  model.boundaries.resize(3);
  model.boundaries[0].regions = {"x_min", "x_max", "y_min"};
  model.boundaries[0].normal_displacement = 0;
  model.boundaries[1].regions = {"y_max"};
  model.boundaries[1].stress = -1e6;
  model.boundaries[2].regions = {"x_min"};
  model.boundaries[2].pressure_head = 160;
  model.boundaries.emplace_back().regions = {"x_max"};
  model.boundaries[3].pressure_head = 0;

  const FractureShape crack{{{0, 5, 0}, {10, 5, 0}}};
  Simulation<2> simulation(make_box({0, 0, 0}, {10, 10, 0}, {12, 12}, {crack}), model, options);
  simulation.run({{{1000, 500}}});
  return Sampler<2>(simulation.mesh(), {{0.1, 5, 0}, {9.9, 5, 0}},
                    Medium::fracture)(simulation.solution());
}

bool matches_defaults() {
  SolverOptions options;
  options.flow.linear_solver = std::make_shared<JacobiCgFactory>();
  options.mechanics.contact_solver = std::make_shared<ActiveSetFactory>();
  const std::vector<Sample> own = run_with(options), usual = run_with({});
  if (rank_in(MPI_COMM_WORLD) == 0)
    std::cout << "Aperture at the inlet: " << own[0].aperture << " m; by default "
              << usual[0].aperture
              << "\nContact pressure at the far end: " << own[1].contact_pressure
              << " Pa; by default " << usual[1].contact_pressure << '\n';
  return std::abs(own[0].aperture / usual[0].aperture - 1) < 1e-3 &&
         std::abs(own[1].contact_pressure / usual[1].contact_pressure - 1) < 1e-3;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    return matches_defaults() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
