#include "catch.h"

#include <fissura/discretization/yield_surface.h>

#include <random>

namespace {

using namespace fissura;

constexpr double lame_lambda = 3e9, lame_mu = 2e9;

std::vector<RockStrength> some_strengths() {
  return {{{2e6, 0.7}, {2e6, 0.7}, 0, 0, 0.5, 0.0, HUGE_VAL},
          {{2e6, 0.7}, {2e6, 0.7}, 0, 0, 0.5, 0.7, 5e5},
          {{2e6, 0.0}, {2e6, 0.0}, 0, 0, 0.5, 0.0, HUGE_VAL},
          {{2.0, 0.01}, {2.0, 0.01}, 0, 4e7, 0.55, 0.2, 1e5}};
}

/// How far a stress lies outside the surface [Pa].
double excess_of(const RockStrength& rock, const SymTensor<3>& stress) {
  const auto principal = dealii::eigenvalues(stress);
  const double minor = -principal[0], major = -principal[2];
  const auto [first, second] = rock.peak;
  const double root = second + std::hypot(1.0, second);
  const double strength =
      rock.intact_strength > 0
          ? minor + rock.intact_strength *
                        std::pow(std::max(first * minor / rock.intact_strength + second, 0.0),
                                 rock.exponent)
          : root * root * minor + 2 * first * root;
  return std::max(major - strength, -minor - rock.tensile_strength);
}

SymTensor<3> random_stress(std::mt19937& random, double size) {
  std::normal_distribution<double> normal(0, size);
  SymTensor<3> stress = normal(random) * dealii::unit_symmetric_tensor<3>();
  for (unsigned k = 0; k < 6; ++k)
    stress.access_raw_entry(k) += normal(random) / 2;
  return stress;
}

} // namespace

TEST_CASE("A trial stress returns onto the yield surface, with the right tangent") {
  std::mt19937 random(1);
  for (const RockStrength& rock : some_strengths()) {
    const detail::YieldSurface surface(rock, 0, 1);
    int n_yielding = 0;
    for (int n = 0; n < 2000; ++n) {
      const SymTensor<3> trial = random_stress(random, 1e7), change = random_stress(random, 0.1);
      const detail::PlasticReturn result = surface.return_of(trial, lame_lambda, lame_mu);
      REQUIRE(result.yields == (excess_of(rock, trial) > 0));
      if (!result.yields)
        continue;
      ++n_yielding;
      REQUIRE(std::abs(excess_of(rock, trial + result.relief)) < 10);
      const SymTensor<3> moved =
          surface.return_of(trial + change, lame_lambda, lame_mu).relief - result.relief;
      REQUIRE((moved - result.relief_by(change)).norm() < 1e-3 * change.norm());
    }
    CHECK(n_yielding > 500);
  }
}

TEST_CASE("With associated flow, no admissible stress is nearer to the trial than its return") {
  std::mt19937 random(2);
  const detail::YieldSurface surface(some_strengths()[1], 0, 1);
  const auto returned = [&](const SymTensor<3>& trial) {
    return SymTensor<3>(trial + surface.return_of(trial, lame_lambda, lame_mu).relief);
  };
  for (int n = 0; n < 5000; ++n) {
    const SymTensor<3> trial = random_stress(random, 1e7), stress = returned(trial);
    const SymTensor<3> lost = trial - stress, other = returned(stress + random_stress(random, 1e5));
    const SymTensor<3> flow = lost - lame_lambda / (3 * lame_lambda + 2 * lame_mu) *
                                         dealii::trace(lost) * dealii::unit_symmetric_tensor<3>();
    REQUIRE(flow * (other - stress) <= 1e-3 * flow.norm());
  }
}
