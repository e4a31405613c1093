#pragma once

#include <fissura/base/steering.h>
#include <fissura/simulation/solution.h>
#include <fissura/simulation/state.h>

namespace fissura::detail {

/// Estimates the error of a step from divided differences of the heads, the walls' jumps and the
/// added equations' values. Errors and changes are measured by their fourth powers' mean over the
/// cells, so that a front in a few of them counts.
template <int dim>
class StepErrors {
public:
  struct Step {
    double size, last_size; ///< s
    bool is_of_second_order;
    double steps_so_far; ///< Of this size, since the model last switched.
    double steps_left;   ///< Until the planned end.
  };

  /// Relative to the largest change since the start.
  struct Estimate {
    double stores = 0; ///< What is integrated over time.
    double walls = 0;  ///< They follow the loads at once, so only their path can be wrong.
  };

  /// Its fields have no numbers unless it `is_on`.
  void declare(State& state, const Solution<dim>& solution, bool is_on) {
    using Entity = Snapshot::Entity;
    state.declare({Entity::run, "watched.has_begun", 1, is_count, 0},
                  [this](Index, State::Row& row) { row(has_begun_); });
    state.declare({Entity::run, "watched.older_size", 1, {}, 0},
                  [this](Index, State::Row& row) { row(older_size_); });
    for (const auto& [name, values] : watched_values(solution)) {
      Watched& watched = watched_[name];
      const bool is_rock = name.second == Medium::rock;
      const std::string title = "watched." + name.first;
      const int width = is_on ? 4 * width_of(name) : 0;
      watched.points.resize(is_on ? values.size() : 0);
      state.declare({is_rock ? Entity::rock_cell : Entity::fracture_cell, title, width, {}, 0},
                    [&watched, n = width_of(name)](Index c, State::Row& row) {
                      for (int k = 0; k < n; ++k)
                        for (double& number : watched.points[c * n + k])
                          row(number);
                    });
      state.declare({Entity::run, title + (is_rock ? ".rock" : ".fractures"), is_on ? 1 : 0, {}, 0},
                    [&watched](Index, State::Row& row) { row(watched.largest_change); });
    }
  }

  /// Before a step. The first time, it takes the state as the start.
  void begin(const Solution<dim>& solution) {
    if (std::exchange(has_begun_, 1) != 0)
      return;
    for (const auto& [name, values] : watched_values(solution))
      for (Index i = 0; i < count(values); ++i)
        watched_.at(name).points[i] = {values[i], values[i], 0, 0};
  }

  /// Collective.
  Estimate measure(const Solution<dim>& solution, const Step& step) {
    latest_ = watched_values(solution);
    std::map<Name, Norms> norms;
    for (const auto& [name, values] : latest_) {
      Watched& watched = watched_.at(name);
      const Norms& own = norms[name] = norms_of(solution.mesh(), name, values, step);
      watched.next_change = std::max(watched.largest_change, own.change);
    }
    Estimate estimate;
    for (const auto& [name, own] : norms) {
      if (!(own.error > 0))
        continue;
      namespace rule = steering::step;
      double scale = watched_.at(name).next_change;
      if (name.first == walls_name) {
        estimate.walls = own.error / std::max(scale, rule::resolved_jump);
        continue;
      }
      const Name other{name.first, name.second == Medium::rock ? Medium::fracture : Medium::rock};
      const bool is_head = name.first == head_name;
      const bool is_coupled = solution.model().physics == Physics::coupled;
      const double noise =
          (is_coupled ? rule::coupled_noise : rule::noise) * own.range + rule::rounding * own.level;
      scale = std::max({scale, 0.1 * watched_.at(other).next_change, noise});
      // Diffusion forgets: what is over by the planned end matters little.
      if (is_head)
        scale = std::max(
            {scale, own.step_change * step.steps_left, is_coupled ? rule::resolved_head : 0});
      const double n_summed = std::clamp(step.steps_so_far, 1.0,
                                         is_head ? rule::diffusive_memory : rule::advective_memory);
      estimate.stores =
          std::max(estimate.stores, (step.is_of_second_order ? n_summed : 1) * own.error / scale);
    }
    return estimate;
  }

  /// The step of the last measure() stands.
  void accept(const Step& step) {
    for (const auto& [name, values] : latest_) {
      Watched& watched = watched_.at(name);
      watched.largest_change = watched.next_change;
      for (Index i = 0; i < count(values); ++i)
        watched.points[i] = advanced(watched.points[i], values[i], step);
    }
    older_size_ = step.last_size;
  }

private:
  using Name = std::pair<std::string, Medium>;
  enum { initial, last, slope, bend }; ///< The last two are divided differences.
  using History = std::array<double, 4>;

  struct Watched {
    std::vector<History> points;
    double largest_change = 0, next_change = 0;
  };

  struct Norms {
    double error, change, step_change, range, level;
  };

  static constexpr const char *head_name = "head", *walls_name = "wall_jump";

  static int width_of(const Name& name) { return name.first == walls_name ? 4 : 1; }

  static std::map<Name, std::vector<double>> watched_values(const Solution<dim>& solution) {
    std::map<Name, std::vector<double>> all;
    if (solution.model().has_flow()) {
      CellValues heads = solution.piezometric_heads();
      all[{head_name, Medium::rock}] = std::move(heads.rock);
      all[{head_name, Medium::fracture}] = std::move(heads.fractures);
    }
    if (solution.model().has_mechanics()) {
      std::vector<double>& jumps = all[{walls_name, Medium::fracture}];
      for (Index c = 0; c < count(solution.mesh().fractures); ++c) {
        // Which wall comes first depends on the mesh alone.
        const Vec<3> slip = solution.whole_slip(c);
        jumps.insert(jumps.end(), {solution.aperture(c), slip[0], slip[1], slip[2]});
      }
    }
    for (const auto& [name, values] : solution.added_values()) {
      all[{"added." + name, Medium::rock}] = values.rock;
      all[{"added." + name, Medium::fracture}] = values.fractures;
    }
    return all;
  }

  static History advanced(const History& old, double value, const Step& step) {
    const double rate = (value - old[last]) / step.size;
    return {old[initial], value, rate, (rate - old[slope]) / (step.size + step.last_size)};
  }

  Norms norms_of(const Mesh<dim>& mesh, const Name& name, const std::vector<double>& values,
                 const Step& step) const {
    const IndexLayout& layout =
        name.second == Medium::rock ? mesh.rock_layout : mesh.fracture_layout;
    const std::vector<History>& points = watched_.at(name).points;
    const double h = step.size, span = h + step.last_size;
    // The local errors are Δt² y″ / 2, and Δt² (Δt + last) y‴ / 6 once BDF2 has passed it on.
    const double third = h * h * span / (span + older_size_);
    std::array<double, 3> sums{};
    std::array<double, 2> bounds{-HUGE_VAL, -HUGE_VAL};
    for (Index i = 0; i < layout.n_owned * width_of(name); ++i) {
      const History &old = points[i], now = advanced(old, values[i], step);
      const std::array parts{step.is_of_second_order ? third * (now[bend] - old[bend])
                                                     : h * h * now[bend],
                             now[last] - old[initial], now[last] - old[last]};
      for (int k = 0; k < 3; ++k)
        sums[k] += parts[k] * parts[k] * parts[k] * parts[k];
      bounds = {std::max(bounds[0], values[i]), std::max(bounds[1], -values[i])};
    }
    reduce_each(sums, MPI_SUM, mesh.comm);
    reduce_each(bounds, MPI_MAX, mesh.comm);
    for (double& sum : sums)
      sum = std::pow(sum / std::max(1LL, layout.n_global), 0.25);
    return {sums[0], sums[1], sums[2], bounds[0] + bounds[1], std::max(bounds[0], bounds[1])};
  }

  std::map<Name, Watched> watched_;
  std::map<Name, std::vector<double>> latest_;
  int has_begun_ = 0;
  double older_size_ = 0;
};

} // namespace fissura::detail
