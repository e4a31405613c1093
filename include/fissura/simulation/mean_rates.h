#pragma once

#include <fissura/discretization/flow/flow_state.h>
#include <fissura/simulation/observer.h>
#include <fissura/simulation/state.h>

namespace fissura::detail {

/// Turns the rates of a solve into their means over its step, and over the steps since the last
/// report. Each solve's balances close, and so do these.
class MeanRates {
public:
  /// Its field has no numbers unless it `is_on`.
  void declare(State& state, Index n_outlets, Index n_equations, bool is_on) {
    n_outlets_ = n_outlets;
    rates_.resize(is_on ? 3 * n_outlets + 2 + n_equations * (n_outlets + 3) : 0);
    FieldSpec spec{Snapshot::Entity::run, "mean_rates", 2 * count(rates_), {}, 0};
    spec.may_differ_in_width = true;
    state.declare(spec, [this](Index, State::Row& row) {
      for (Means& means : rates_) {
        row(means.of_step);
        row(means.since_report);
      }
    });
  }

  /// Replaces the rates by their means since the last report, of which time this step has the
  /// `share`. See StepLead for the `weight`.
  void take(StepReport& report, std::vector<WellState>& wells, double weight, double share) {
    auto means = rates_.begin();
    const auto blend = [](double& mean, double part, double rate) {
      return mean = part < 1 ? mean + part * (rate - mean) : rate;
    };
    const auto add = [&](double& rate) {
      rate = blend(means->since_report, share, blend(means->of_step, weight, rate));
      ++means;
    };
    const auto add_all = [&](std::vector<double>& rates) {
      std::for_each_n(rates.begin(), std::min(count(rates), n_outlets_), add);
    };
    FluidBalance& fluid = report.balance;
    for (auto* rates : {&fluid.outflow, &fluid.inner_outflow, &fluid.inflow})
      add_all(*rates);
    add(fluid.sources);
    add(fluid.storage_change);
    for (WellState& well : wells)
      add(well.rate);
    for (auto& [name, balance] : report.added_balances) {
      add_all(balance.outflow);
      for (double* rate : {&balance.sources, &balance.decay, &balance.storage_change})
        add(*rate);
    }
  }

private:
  struct Means {
    double of_step = 0, since_report = 0;
  };

  Index n_outlets_ = 0;
  std::vector<Means> rates_;
};

} // namespace fissura::detail
