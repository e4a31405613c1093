// Displacement, head and flux in one system, solved by Belos's GMRES, and compared with the
// splitting.

#include <fissura/fissura.h>
#include <fissura/operators.h>

#include <BelosLinearProblem.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>

#include <iostream>

namespace {

using namespace fissura;

/// Water is pressed into a fracture, which opens.
Model injection() {
  Model model;
  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 1e10;
  rock.poisson_ratio = 0.25;
  rock.biot_coefficient = 0.8;
  rock.conductivity = 1e-9;
  rock.storativity = 1e-6;
  auto& fracture = model.fractures.emplace_back();
  fracture.regions = {"fractures"};
  fracture.width = 5e-5;
  fracture.joint_stiffness = 2e10;
  fracture.storativity = 1e-5;
  model.initial.pressure_head = 0;
  model.boundaries.resize(2);
  model.boundaries[0].normal_displacement = 0;
  model.boundaries[1].regions = {"x_min"};
  model.boundaries[1].pressure_head = formula("t / 4");
  return model;
}

/// Inverts the block triangle of the fixed-stress splitting: the flow with C + C_β, then A.
class Preconditioner : public Operator {
public:
  Preconditioner(const BlockSystem& system, const RCP<Matrix>& triangle)
      : map_(system.map()), factors_(DirectFactorization().create({triangle, false})) {}

  RCP<const Map> getDomainMap() const override { return map_; }
  RCP<const Map> getRangeMap() const override { return map_; }

  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp /*mode*/, double alpha,
             double beta) const override {
    Vector result(map_);
    solve_or_throw(*factors_, *in.getVector(0), result, [](double size) { return 1e-12 * size; });
    out.update(alpha, result, beta);
  }

private:
  RCP<const Map> map_;
  std::unique_ptr<LinearSolver> factors_;
};

Vector gmres(const RCP<const Operator>& matrix, const RCP<const Operator>& preconditioner,
             const Vector& load) {
  Vector x(load.getMap());
  Belos::LinearProblem<double, MultiVector, Operator> problem(matrix, Teuchos::rcpFromRef(x),
                                                              Teuchos::rcpFromRef(load));
  problem.setLeftPrec(preconditioner); // so that it measures errors, and not forces beside flows
  problem.setProblem();
  Teuchos::ParameterList options;
  options.set("Convergence Tolerance", 1e-5).set("Num Blocks", 200);
  Belos::PseudoBlockGmresSolMgr<double, MultiVector, Operator> solver(Teuchos::rcpFromRef(problem),
                                                                      Teuchos::rcpFromRef(options));
  if (solver.solve() != Belos::Converged)
    throw ConvergenceError("GMRES did not converge.");
  return x;
}

class Monolithic {
public:
  Monolithic(const Mesh<2>& mesh, const Model& model)
      : problem(mesh, model), displacements(mesh), heads(mesh), fluxes(mesh),
        elasticity(displacements, problem), biot(elasticity, heads), darcy(fluxes, heads, problem),
        system({displacements.map(), heads.map(), fluxes.map()}), unknowns(system.map()) {}

  /// [ A  −ρg Bᵀ   0    ] [x]   [ f1 − ρg Bᵀ h_ref        ]
  /// [ B    C    Δt Dᵀ  ] [p] = [ f2 + B x_old + b0_old − b0 ]
  /// [ 0   −D    E(u)   ] [v]   [ f3                       ]
  void advance_to(double time) {
    const double step = time - problem.time(), weight = problem.model.specific_weight();
    Vector pores = biot.prescribed_volumes();
    biot.matrix()->apply(system.part(unknowns, 0), pores, Teuchos::NO_TRANS, 1, 1);
    problem.set_time(time);
    elasticity.update();
    darcy.update();

    const RCP<Matrix> a = elasticity.matrix(), b = biot.matrix(), c = darcy.storage(),
                      d = darcy.divergence();
    Vector forces = elasticity.load(), masses = darcy.mass_load(system.part(unknowns, 1), step);
    b->apply(biot.reference_heads(), forces, Teuchos::TRANS, -weight, 1);
    masses.update(1, pores, -1, biot.prescribed_volumes(), 1);

    // Picard's iteration for the cubic law in E(u).
    Deformation deformation = problem.undeformed();
    for (int iteration = 0; iteration < 100; ++iteration) {
      biot.deform(elasticity.displacement(system.part(unknowns, 0)), deformation);
      const auto with = [&](const BlockSystem::Block& last) {
        return system.matrix({{0, 0, 1, a},
                              {0, 1, -weight, b, true},
                              {1, 1, 1, c},
                              {1, 2, step, d, true},
                              {2, 1, -1, d},
                              {2, 2, 1, darcy.resistance(deformation)},
                              last});
      };
      const RCP<Matrix> matrix = with({1, 0, 1, b});
      const auto preconditioner =
          Teuchos::rcp(new Preconditioner(system, with({1, 1, 1, biot.stabilization_matrix()})));
      Vector residual = system.join({forces, masses, darcy.flux_load(deformation)});
      matrix->apply(unknowns, residual, Teuchos::NO_TRANS, -1, 1);
      const Vector correction = gmres(matrix, preconditioner, residual);
      unknowns.update(1, correction, 1);
      if (correction.normInf() < 1e-9 * unknowns.normInf())
        return;
    }
    throw ConvergenceError("Picard's iteration did not converge.");
  }

  DiscreteModel<2> problem;
  P1Space<2> displacements;
  P0Space<2> heads;
  RT0Space<2> fluxes;
  Elasticity<2> elasticity;
  BiotCoupling<2> biot;
  MixedDarcy<2> darcy;
  BlockSystem system;
  Vector unknowns;
};

double relative_difference(Vector values, const Vector& reference) {
  values.update(-1, reference, 1);
  return values.normInf() / reference.normInf();
}

bool matches_splitting() {
  const Model model = injection();
  SolverOptions options; // the same discretisation, solved beyond the digits that are compared
  options.flow.storage = Storage::consistent;
  options.coupling.tolerance = 1e-8;
  const FractureShape crack{{{0, 5, 0}, {6, 5, 0}}};
  Simulation<2> split(make_box({0, 0, 0}, {10, 10, 0}, {20, 20}, {crack}), model, options);
  Monolithic whole(split.mesh(), model);
  for (const double time : {100, 200, 400}) {
    split.advance_to(time);
    whole.advance_to(time);
  }

  const Solution<2> solution = split.solution();
  const double of_displacement = relative_difference(
      whole.system.part(whole.unknowns, 0), whole.elasticity.unknowns(solution.displacements()));
  const double of_heads = relative_difference(whole.system.part(whole.unknowns, 1),
                                              whole.heads.vector_of(solution.flow_state().heads));
  if (rank_in(MPI_COMM_WORLD) == 0)
    std::cout << "Relative differences from the splitting: " << of_displacement
              << " (displacement), " << of_heads << " (heads)\n";
  return of_displacement < 1e-6 && of_heads < 1e-6;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    return matches_splitting() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
