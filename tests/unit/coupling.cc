#include "helpers.h"

#include <fissura/coupling/stopping_test.h>

using namespace fissura;
using namespace fissura::testing;

namespace {

/// The plain splitting, which also notes the iterate that the volume-weighted norm would accept.
struct WatchedFixedStress {
  void solve(CouplingStep& step) {
    const Stabilization stabilization = step.mechanics().fixed_stress_stabilization();
    Heads iterate = step.old_heads();
    while (true) {
      const Heads& next =
          step.flow().solve(iterate, step.mechanics().solve(iterate), stabilization);
      double change = 0, size = 0; // the rock's cells are equal, and the fractures' volume is nil
      for (std::size_t c = 0; c < next.rock.size(); ++c) {
        change += std::pow(next.rock[c] - iterate.rock[c], 2);
        size += std::pow(iterate.rock[c], 2);
      }
      const bool is_accepted = step.accepts(iterate);
      if (!by_volume && std::sqrt(change) <= 1e-4 * std::sqrt(size)) {
        by_volume = next;
        agreed = is_accepted;
      }
      if (is_accepted)
        return;
      iterate = next;
    }
  }

  std::optional<Heads> by_volume;
  bool agreed = false;
};

/// Fails on steps that are longer than its limit.
struct PickyCoupler {
  void solve(CouplingStep& step) {
    if (step.step_size() > longest) {
      step.flow().solve(step.old_heads(), step.mechanics().solve(step.old_heads()), {});
      throw ConvergenceError("Too long.");
    }
    inner.solve(step);
  }

  double longest = 0;
  AcceleratedSplitting inner;
};

template <int dim, class Coupler = AcceleratedSplitting>
Fingerprint after_two_steps(int n, const Model& model, const SolverOptions& options) {
  Simulation<dim, Coupler> simulation(unit_box<dim>(n, small_network<dim>()), model, options);
  simulation.run({{{200, 100}}});
  return Fingerprint(simulation.solution());
}

} // namespace

TEST_CASE("The stopping test rejects an iterate that the volume-weighted norm accepts") {
  // Closed fractures in tight rock, for which the plain scheme's β is far too large.
  Model model = squeezed_network();
  model.rock[0].conductivity = 1e-14;
  model.fractures[0].young_modulus = 1e3;
  model.initial.pressure_head = 100;
  model.boundaries[2].stress = -5e6;
  model.boundaries.resize(4);
  model.boundaries[3].pressure_head = 110;
  model.boundaries[3].fracture_edges_only = true;
  const MeshData data = unit_box<2>(8, small_network<2>());

  Simulation<2> converged(data, model, tight_options());
  converged.advance_to(100);
  SolverOptions options;
  options.max_halvings = 0;
  Simulation<2, WatchedFixedStress> plain(data, model, options);
  CHECK_THROWS_AS(plain.advance_to(100), ConvergenceError);
  REQUIRE(plain.coupler.by_volume);
  CHECK_FALSE(plain.coupler.agreed);
  CHECK(largest(converged.mesh(), Medium::fracture, [&](Index c, const Point&) {
          return std::abs(plain.coupler.by_volume->fractures[c] -
                          converged.solution().pressure_head(Medium::fracture, c));
        }) > 1);
}

TEST_CASE("The stopping test sees through slow contraction, an offset and a zero field") {
  const double offset = GENERATE(0.0, 1e6), rate = GENERATE(0.1, 0.995, -0.9);
  const Heads old{{offset, offset}, {offset}, {}};
  detail::StoppingTest test(old, 1e-9, MPI_COMM_SELF);
  Heads iterate = old;
  for (int i = 0; i < 5000; ++i) {
    Heads next = iterate; // the rock is right at once; the fracture nears offset + 1 at that rate
    next.rock[1] = offset + 1;
    next.fractures[0] = offset + 1 + rate * (iterate.fractures[0] - offset - 1);
    if (test.measure(iterate, next, {1e-4}).within(1e-4))
      break;
    iterate = next;
  }
  const double error = std::abs(iterate.fractures[0] - offset - 1);
  CHECK(error < 1.1e-4);
  CHECK(error > 1e-6);

  const Heads zero{{0, 0}, {0}, {}}, broken{{0, std::nan("")}, {0}, {}};
  CHECK(detail::StoppingTest(zero, 1e-9, MPI_COMM_SELF).measure(zero, zero, {1e-4}).within(1e-4));
  CHECK_FALSE(
      detail::StoppingTest(zero, 1e-9, MPI_COMM_SELF).measure(zero, broken, {1e-4}).within(1e-4));
}

TEST_CASE("Fluid forced into a sealed, rigid body has no solution, and gets none") {
  Model model = plain_rock(Physics::coupled);
  model.rock[0].storativity = 0;
  model.rock[0].source = 1e-6;
  model.initial.pressure_head = 0;
  on(model, {}).normal_displacement = 0;
  SolverOptions options;
  options.max_halvings = 0;
  CHECK_THROWS_AS(Simulation<2>(unit_box<2>(4), model, options).advance_to(100), ConvergenceError);
}

TEST_CASE("Both couplers reach the same solution") {
  Model model = squeezed_network();
  model.fractures[0].young_modulus = 1e7;
  SolverOptions options = tight_options();
  options.flow.storage = GENERATE(Storage::lumped, Storage::consistent);
  CHECK(after_two_steps<2, FixedStress>(8, model, options)
            .distance(after_two_steps<2>(8, model, options)) < 1e-7);
}

TEMPLATE_TEST_CASE_SIG("Multigrid and the dual method give the same contact solution", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = squeezed_network();
  model.physics = Physics::mechanics;
  model.boundaries[2].stress = formula("-3e3 * t");
  SolverOptions options;
  options.mechanics.tolerance = 1e-8;
  options.mechanics.constraints = GENERATE(ContactConstraints::node, ContactConstraints::cell);
  options.mechanics.method = MechanicsMethod::dual_mpgp;
  const Fingerprint dual = after_two_steps<dim>(dim == 2 ? 48 : 8, model, options);
  options.mechanics.method = MechanicsMethod::multigrid;
  CHECK(after_two_steps<dim>(dim == 2 ? 48 : 8, model, options).distance(dual) < 1e-5);
}

TEST_CASE("A step that fails is halved and retried from the saved state", "[ranks]") {
  const MeshData data = unit_box<2>(8, small_network<2>());
  Simulation<2, PickyCoupler> picky(data, squeezed_network(), tight_options());
  picky.coupler.longest = 30;
  Recorder recorder;
  picky.add_observer(recorder);
  picky.run({{{100, 100}}});
  CHECK_THAT(recorder.messages.at(0), mentions("Trying again with a step of 50 s"));

  Simulation<2> direct(data, squeezed_network(), tight_options());
  for (std::size_t i = 1; i < recorder.steps.size(); ++i)
    direct.advance_to(recorder.steps[i].time);
  CHECK(direct.time() == 100);
  CHECK(Fingerprint(picky.solution()).distance(Fingerprint(direct.solution())) < 1e-7);

  picky.coupler.longest = 0;
  CHECK_THROWS_AS(picky.advance_to(200), ConvergenceError);
  CHECK(picky.time() == 100);
}

TEST_CASE("Controlled steps follow their tolerance and land on the stops") {
  // Half of a box leaks, so that h' = sin t + cos t − h and h = sin t. The other gives the range.
  Model model = plain_rock(Physics::flow);
  model.initial.pressure_head = formula("x < 0.5");
  model.rock[0].conductivity = formula("x < 0.5 ? 1e-30 : 1");
  model.rock[0].storativity = formula("x < 0.5 ? 1e-15 : 1e-5");
  Leakage& leakage = on(model, {"x_max"}).leakage;
  leakage.coefficient = 0.5e-5;
  leakage.pressure_head = formula("sin(t) + cos(t)");
  std::vector<double> errors;
  for (const double tolerance : {1e-3, 1e-5}) {
    Simulation<2> simulation(unit_box<2>(2), model);
    Recorder recorder;
    simulation.add_observer(recorder);
    simulation.run({{{2, 2}}, {0.7}, tolerance});
    CHECK(std::any_of(recorder.steps.begin(), recorder.steps.end(),
                      [](auto& s) { return s.time == 0.7; }));
    errors.push_back(largest(simulation.mesh(), Medium::rock, [&](Index c, const Point& x) {
      return x[0] < 0.5
                 ? 0
                 : std::abs(simulation.solution().pressure_head(Medium::rock, c) - std::sin(2));
    }));
  }
  CHECK(errors[0] < 5e-3);
  CHECK(errors[0] / errors[1] == Approx(100).epsilon(0.3));
}
