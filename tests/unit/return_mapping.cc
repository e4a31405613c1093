#include "../../src/solvers/return_mapping.h"

#include "catch.h"

#include <random>

TEST_CASE("The return mapping obeys the joint's laws, and its tangent is its derivative") {
  using namespace fissura::detail;
  std::mt19937 random(3);
  const auto uniform = [&](double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random);
  };
  int n_sliding = 0, n_stuck = 0;
  for (int sample = 0; sample < 300; ++sample) {
    const fissura::JointTangent joint{uniform(0, 1),   uniform(0, 0.5),
                                      uniform(0, 0.3), uniform(0.2, 1),
                                      uniform(0, 0.2), {uniform(-1, 1), uniform(-1, 1)}};
    const double penalty = uniform(0.3, 3);
    const PointVector trial{uniform(-1, 3), uniform(-2, 2), uniform(-2, 2)};
    const ReturnMapping mapping(joint, penalty, trial);
    const PointVector force = mapping.force();

    // With λ = force, this trial force stands for the overlap and slip g.
    PointVector g{};
    for (int k = 0; k < 3; ++k)
      g[k] = (trial[k] - force[k]) / penalty;
    const double net_slip = std::hypot(joint.old_slip[0] + g[1], joint.old_slip[1] + g[2]);
    const double gap = joint.compliance * force[0] - g[0] - joint.dilatancy * net_slip;
    CHECK(std::min(force[0], gap) == Approx(0).margin(1e-12));
    const double strength = joint.cohesion + joint.friction * force[0] + joint.hardening * net_slip;
    const double slip = std::hypot(g[1], g[2]);
    CHECK(std::hypot(force[1], force[2]) < strength + 1e-12);
    CHECK(force[1] * g[1] + force[2] * g[2] == Approx(strength * slip).margin(1e-12));
    ++(slip > 1e-9 ? n_sliding : n_stuck);

    for (int j = 0; j < 3; ++j) {
      PointVector moved = trial;
      moved[j] += 1e-7 * penalty;
      const PointVector other = ReturnMapping(joint, penalty, moved).force();
      for (int i = 0; i < 3; ++i)
        CHECK(mapping.tangent()[i][j] == Approx((other[i] - force[i]) / 1e-7).margin(1e-4));
    }
  }
  CHECK(std::min(n_sliding, n_stuck) > 30);
}
