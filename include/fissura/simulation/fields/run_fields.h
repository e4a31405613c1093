#pragma once

#include <fissura/simulation/clock.h>
#include <fissura/simulation/observer.h>
#include <fissura/simulation/state.h>

namespace fissura::detail {

inline void declare_clock(State& state, Stepped<Clock>& clock) {
  using Entity = Snapshot::Entity;
  const auto declare = [&](const char* name, auto member, bool (*admits)(double)) {
    state.declare(clock, {Entity::run, name, 1, admits},
                  [member](Clock& now, Index, State::Row& row) { row(now.*member); });
  };
  const auto is_finite = [](double number) { return std::isfinite(number); };
  declare("step", &Clock::step, is_count);
  declare("time", &Clock::time, is_finite);
  declare("planned_time", &Clock::planned_time, is_finite);
  declare("step_limit", &Clock::step_limit, [](double limit) { return limit > 0; });
  const auto declare_recent = [&](const char* name, auto member, bool (*admits)(double)) {
    state.declare(clock, {Entity::run, name, 1, admits, 0},
                  [member](Clock& now, Index, State::Row& row) { row(now.*member); });
  };
  declare_recent("unreported_seconds", &Clock::unreported_seconds, is_finite);
  declare_recent("last_size", &Clock::last_size, is_finite);
  declare_recent("smooth_steps", &Clock::smooth_steps, is_count);
  declare_recent("smooth_seconds", &Clock::smooth_seconds, is_finite);
}

/// The work of a step that is taken back still counts.
inline void declare_work(State& state, SolverWork& work) {
  const auto declare = [&](const char* name, int& counter) {
    state.declare({Snapshot::Entity::run, name, 1, is_count, 0},
                  [&counter](Index, State::Row& row) { row(counter); });
  };
  declare("coupling_iterations", work.coupling_iterations);
  declare("flow_iterations", work.flow_iterations);
  declare("mechanics_iterations", work.mechanics_iterations);
  declare("hessian_products", work.hessian_products);
  declare("newton_steps", work.newton_steps);
  declare("linear_solves", work.linear_solves);
}

} // namespace fissura::detail
