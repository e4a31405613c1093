#include "helpers.h"

#include <fissura/coupling/anderson.h>
#include <fissura/coupling/extrapolation.h>

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Uses a real step for its inner product, on a map of its own: x ← rate · x + 1, with three rates.
struct AffineIteration {
  void solve(CouplingStep& step) {
    const std::array rates{0.99, -1.5, 0.3};
    AndersonMixing mixing;
    Heads x = step.old_heads();
    for (int iteration = 0; iteration < 4; ++iteration) {
      Heads result = x;
      for (std::size_t i = 0; i < x.rock.size(); ++i)
        result.rock[i] = rates[i % 3] * x.rock[i] + 1;
      mixing.advance(x, result, depth, step);
    }
    for (std::size_t i = 0; i < x.rock.size(); ++i)
      error = std::max(error, std::abs(x.rock[i] * (1 - rates[i % 3]) - 1));
    FixedStress().solve(step);
  }

  int depth = 0;
  double error = 0;
};

/// Shows an extrapolation heads that rise by 1 m per step, with the place of a loose block.
struct SteadyRise {
  void solve(CouplingStep& step) {
    guess = extrapolation.guess(step);
    Heads result = step.old_heads();
    for (double& head : result.rock)
      head += 1;
    result.blocks = {1};
    extrapolation.learn(step, result);
    FixedStress().solve(step);
  }

  Extrapolation extrapolation;
  Heads guess;
};

} // namespace

TEST_CASE("With three secants Anderson's method solves an affine map of three rates") {
  Model model = plain_rock(Physics::coupled);
  model.initial.pressure_head = 0;
  on(model, {}).displacement = 0;
  const int depth = GENERATE(0, 1, 3);
  Simulation<2, AffineIteration> simulation(unit_box<2>(3), model);
  simulation.coupler.depth = depth;
  simulation.advance_to(1);
  if (depth == 3)
    CHECK(simulation.coupler.error < 1e-6);
  else
    CHECK(simulation.coupler.error > 0.1);
}

TEST_CASE("An extrapolation carries the trend of the heads over, but no places of loose blocks") {
  Model model = plain_rock(Physics::coupled);
  model.initial.pressure_head = 0;
  on(model, {}).displacement = 0;
  Simulation<2, SteadyRise> simulation(unit_box<2>(3), model);
  for (const double time : {1, 2, 3, 4, 5})
    simulation.advance_to(time);
  const Heads& guess = simulation.coupler.guess;
  for (const double head : guess.rock)
    CHECK(std::abs(head - 1) < 1e-9);
  CHECK(guess.blocks.empty());
}
