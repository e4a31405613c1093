// A program written against 0.1.0, with all of that release's headers.

#include <fissura/base/distributed_maps.h>
#include <fissura/base/distributed_space.h>
#include <fissura/base/element_values.h>
#include <fissura/base/environment.h>
#include <fissura/base/errors.h>
#include <fissura/base/field.h>
#include <fissura/base/formula.h>
#include <fissura/base/geometry.h>
#include <fissura/base/index_layout.h>
#include <fissura/base/parallel.h>
#include <fissura/base/phase_times.h>
#include <fissura/base/text.h>
#include <fissura/base/tpetra.h>
#include <fissura/coupling/accelerated_splitting.h>
#include <fissura/coupling/anderson.h>
#include <fissura/coupling/extrapolation.h>
#include <fissura/coupling/fixed_stress.h>
#include <fissura/coupling/observer.h>
#include <fissura/coupling/options.h>
#include <fissura/coupling/schedule.h>
#include <fissura/coupling/simulation.h>
#include <fissura/coupling/snapshot.h>
#include <fissura/coupling/solution.h>
#include <fissura/coupling/stopping_test.h>
#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/boundary_assignment.h>
#include <fissura/discretization/cell_fields.h>
#include <fissura/discretization/cell_materials.h>
#include <fissura/discretization/contact_constraints.h>
#include <fissura/discretization/contact_points.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/elasticity.h>
#include <fissura/discretization/joint_laws.h>
#include <fissura/discretization/loads.h>
#include <fissura/discretization/raviart_thomas.h>
#include <fissura/discretization/rigid_motions.h>
#include <fissura/discretization/state.h>
#include <fissura/discretization/supports.h>
#include <fissura/discretization/tethers.h>
#include <fissura/fissura.h>
#include <fissura/io/case_file.h>
#include <fissura/io/checkpoint.h>
#include <fissura/io/fracture_file.h>
#include <fissura/io/mesh_file.h>
#include <fissura/io/mesh_source.h>
#include <fissura/io/output_options.h>
#include <fissura/io/progress.h>
#include <fissura/io/result_writer.h>
#include <fissura/io/run.h>
#include <fissura/io/sampler.h>
#include <fissura/io/summary.h>
#include <fissura/io/triangulation.h>
#include <fissura/mesh/box.h>
#include <fissura/mesh/fracture_shape.h>
#include <fissura/mesh/mesh.h>
#include <fissura/mesh/mesh_data.h>
#include <fissura/mesh/point_location.h>
#include <fissura/mesh/regions.h>
#include <fissura/mesh/selection.h>
#include <fissura/mesh/simplex.h>
#include <fissura/model/materials.h>
#include <fissura/model/model.h>
#include <fissura/network/meshing.h>
#include <fissura/network/sampling.h>
#include <fissura/solvers/assembled_matrix.h>
#include <fissura/solvers/augmented_lagrangian.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/contact_solver.h>
#include <fissura/solvers/diffusion_solver.h>
#include <fissura/solvers/direct_solver.h>
#include <fissura/solvers/dual_qp.h>
#include <fissura/solvers/exact_block.h>
#include <fissura/solvers/mpgp.h>
#include <fissura/solvers/multigrid.h>

#include <cmath>
#include <iostream>

namespace {

struct StepCounter : fissura::Observer {
  void on_step(const fissura::StepReport& report) override {
    n_steps += report.work.coupling_iterations > 0 ? 1 : 0;
  }
  int n_steps = 0;
};

/// Fixed-stress splitting with half steps, which builds its iterates by itself.
struct HalfSteps {
  void solve(fissura::CouplingStep& step) const {
    const fissura::Stabilization beta = step.mechanics().fixed_stress_stabilization();
    const fissura::Heads& old = step.old_heads();
    fissura::Heads iterate{old.rock, old.fractures, old.sides};
    while (true) {
      const fissura::Heads& next =
          step.flow().solve(iterate, step.mechanics().solve(iterate), beta);
      if (step.accepts(iterate))
        return;
      iterate.combine(0.5, 0.5, next);
    }
  }
};

} // namespace

/// A column with a closed joint drains under a load, and settles by load · height / modulus.
int main() {
  const fissura::Environment environment;
  fissura::Model model;
  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 1e9;
  rock.poisson_ratio = 0;
  rock.conductivity = 1e-4;
  rock.storativity = 1e-5;
  auto& joint = model.fractures.emplace_back();
  joint.regions = {"fractures"};
  joint.width = 1e-4;
  joint.bare = true;
  joint.friction.coefficient = 0.6;
  model.initial.pressure_head = 0;
  auto& sides = model.boundaries.emplace_back();
  sides.regions = {"x_min", "x_max", "y_min"};
  sides.normal_displacement = 0;
  auto& top = model.boundaries.emplace_back();
  top.regions = {"y_max"};
  top.pressure_head = 0;
  top.traction = {0, fissura::formula("t > 0 ? -1e6 : 0")};

  fissura::SolverOptions options;
  options.mechanics = {fissura::MechanicsMethod::dual_mpgp, 1e-8,
                       fissura::ContactConstraints::node};
  fissura::Simulation<2, HalfSteps> simulation(
      fissura::make_box({0, 0, 0}, {1, 1, 0}, {4, 4}, {{{{0.25, 0.5, 0}, {0.75, 0.5, 0}}}}), model,
      options);
  StepCounter counter;
  simulation.add_observer(counter);
  simulation.run({{{3000, 1000}}});

  double settlement = 0;
  for (fissura::Index node = 0; node < fissura::count(simulation.mesh().nodes); ++node)
    settlement = std::max(settlement, -simulation.solution().displacement(node)[1]);
  std::cout << settlement << '\n';
  return counter.n_steps == 4 && std::abs(settlement / 1e-3 - 1) < 1e-4 ? 0 : 1;
}
