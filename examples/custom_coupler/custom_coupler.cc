// A coupler of one's own: the fixed-stress splitting with Aitken's relaxation.

#include <fissura/fissura.h>

#include <iostream>

namespace {

class AitkenSplitting {
public:
  void solve(fissura::CouplingStep& step) const {
    const fissura::Stabilization beta = step.mechanics().fixed_stress_stabilization();
    fissura::Heads iterate = step.old_heads(), last_residual;
    double relaxation = 1;
    while (true) {
      fissura::Heads residual = step.flow().solve(iterate, step.mechanics().solve(iterate), beta);
      if (step.accepts(iterate))
        return;
      residual.combine(1, -1, iterate);
      if (!last_residual.rock.empty()) {
        fissura::Heads change = residual;
        change.combine(1, -1, last_residual);
        relaxation *= -step.dot(last_residual, change) / step.dot(change, change);
      }
      iterate.combine(1, relaxation, residual);
      last_residual = residual;
    }
  }
};

/// A soft block under a sudden load, drained at one side.
fissura::Model loaded_block() {
  fissura::Model model;
  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 1e8;
  rock.poisson_ratio = 0.3;
  rock.conductivity = 1e-8;
  rock.storativity = 1e-6;
  model.initial.pressure_head = 0;
  model.boundaries.resize(3);
  model.boundaries[0].regions = {"x_min", "y_min"};
  model.boundaries[0].normal_displacement = 0;
  model.boundaries[1].regions = {"y_max"};
  model.boundaries[1].stress = [](const fissura::Point&, double t) { return t > 0 ? -1e5 : 0; };
  model.boundaries[2].regions = {"x_max"};
  model.boundaries[2].pressure_head = 0;
  return model;
}

template <class Coupler>
double head_in_corner(const char* name) {
  fissura::Simulation<2, Coupler> simulation(fissura::make_box({0, 0, 0}, {1, 1, 0}, {16, 16}),
                                             loaded_block());
  simulation.run({{{1000, 100}}});
  const fissura::Sampler<2> corner(simulation.mesh(), {{0.02, 0.01, 0}});
  const double head = corner(simulation.solution())[0].pressure_head;
  if (fissura::rank_in(MPI_COMM_WORLD) == 0)
    std::cout << name << ": " << head << " m after " << simulation.total_work().coupling_iterations
              << " iterations\n";
  return head;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    const double plain = head_in_corner<fissura::FixedStress>("Fixed stress");
    return std::abs(head_in_corner<AitkenSplitting>("With Aitken") / plain - 1) < 1e-3 ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
