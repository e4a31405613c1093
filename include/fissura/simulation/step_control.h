#pragma once

#include <fissura/simulation/step_plan.h>

#include <utility>

namespace fissura::detail {

/// Decides what follows a step that has failed: a shorter one, or the end of the run. The time of a
/// collapse is found by bisection.
class StepFailures {
public:
  /// Within a planned step of this `span`.
  StepFailures(double span, int max_halvings)
      : span_(span), least_size_(std::ldexp(span, -max_halvings)) {}

  /// Throws unless a step of half the size is worth trying. Returns whether the rock collapses.
  bool take(const ConvergenceError& error, double time, double size) {
    if (dynamic_cast<const Runaway*>(&error) != nullptr) {
      collapse_before_ = time + size;
      cause_ = error.what();
    }
    // Just past its limit, a block has too little load to run away with, and only fails to rest.
    const bool collapses = collapse_before_ == time + size ||
                           (time < collapse_before_ && collapse_before_ - time <= span_ / 4);
    if (collapses && is_resolved(size))
      throw Collapse(concat("No equilibrium at t = ", time + size / 2, " s (",
                            duration_text(time + size / 2), "), give or take ",
                            duration_text(size / 2), ". ", cause_));
    // Error control may have shortened the step before it failed.
    least_size_ = std::min(
        least_size_, std::exchange(has_failed_, true) ? HUGE_VAL : least_size_ * size / span_);
    if (collapses || size >= 1.5 * least_size_)
      return collapses;
    if (time < collapse_before_) // in between, the fluid in its joints holds it to a creep
      throw Collapse(concat("No equilibrium at t = ", time + size / 2, " s (",
                            duration_text(time + size / 2), "), or at the latest after ",
                            duration_text(collapse_before_), ". ", cause_));
    throw;
  }

  /// After a step of this size has reached that time.
  double longest_step(double time, double size) const {
    return time >= collapse_before_ ? HUGE_VAL : is_resolved(size) ? size : size / 2;
  }

private:
  bool is_resolved(double size) const { return size < steering::step::collapse_resolution * span_; }

  double span_, least_size_, collapse_before_ = -HUGE_VAL;
  std::string cause_;
  bool has_failed_ = false;
};

/// See StepLead. It is fitted to be exact for a decay at this rate too.
inline double second_order_weight(double size, double last_size, double decay) {
  const double a = decay * size, b = decay * last_size;
  if (a + b < 1e-4)
    return (last_size + size) / (last_size + 2 * size);
  const double before = std::expm1(std::min(b, 100.0)) / b;
  return (before + std::expm1(-a) / a) / (before - std::exp(-a));
}

/// Takes a stepper through planned steps. Without a tolerance each is one step of implicit Euler,
/// unless that fails. With one, it is divided as its error asks. All that this remembers is in the
/// stepper's state, so a resumed run takes the same steps. All functions are collective.
template <int dim>
class StepControl {
public:
  /// It refers to the stepper. `ends` are those of all planned steps.
  StepControl(Stepper<dim>& stepper, const Schedule& schedule, const std::vector<double>& ends)
      : stepper_(stepper), clock_(stepper.clock.now), tolerance_(schedule.tolerance),
        reports_all_(schedule.reports_all_steps || !tolerance_), ends_(ends) {
    if (tolerance_)
      switches_.emplace(stepper.problem, ends);
  }

  /// The next of the planned ends.
  void step_to(double end) {
    try {
      if (tolerance_)
        pass_switches_before(end);
      reach(end);
    } catch (const ConvergenceError&) {
      stepper_.report_steps();
      throw;
    } catch (const InputError&) {
      stepper_.report_steps();
      throw;
    }
    stepper_.report_steps();
  }

private:
  void pass_switches_before(double end) {
    const auto at = std::lower_bound(ends_.begin(), ends_.end(), end);
    // A switch on the planned start may lie just before it.
    const double from = at == ends_.begin() ? 0 : *(at - 1) * (1 - 1e-13);
    for (const double time : switches_->within(from, end)) {
      if (is_after(time, clock_.time) && is_after(end, time))
        reach(time);
      if (same_time(time, clock_.time))
        forget_trends();
    }
  }

  void forget_trends() {
    clock_.smooth_steps = 0;
    clock_.smooth_seconds = 0;
  }

  void reach(double end) {
    const double span = end - clock_.planned_time;
    StepFailures failures(span, stepper_.options.max_halvings);
    if (tolerance_ && clock_.time == 0)
      clock_.step_limit = std::min(clock_.step_limit, shortest_step(span));
    double to_breakdown = HUGE_VAL;
    for (bool has_failed = false; clock_.time < end;) {
      const double left = end - clock_.time, limit = longest_step();
      const double size =
          std::min(to_breakdown, left < 1.001 * limit ? left : std::min(limit, left / 2));
      try {
        // What a lead adds may be just what the contact cannot follow.
        stepper_.solve_step(size == left ? end : clock_.time + size,
                            has_failed ? StepLead() : lead_for(size));
      } catch (const Overclosure&) {
        has_failed = true;
        continue;
      } catch (const ConvergenceError& error) {
        if (!failures.take(error, clock_.time, size))
          stepper_.reporter.say(
              concat(error.what(), " Trying again with a step of ", size / 2, " s."));
        clock_.step_limit = size / 2;
        has_failed = true;
        continue;
      }
      has_failed = false;
      if (const std::optional<Breakdown> breakdown = stepper_.breakdown()) {
        to_breakdown = approach(*breakdown, size, span, size == to_breakdown);
        continue;
      }
      to_breakdown = HUGE_VAL;
      const bool was_easy = 4 * stepper_.reporter.step_work.coupling_iterations <=
                            stepper_.options.coupling.max_iterations;
      if (!tolerance_)
        clock_.step_limit = size == left ? HUGE_VAL : 2 * size;
      else if (!judge(size, left, span))
        continue;
      if (!was_easy && (tolerance_ || size != left))
        clock_.step_limit = std::min(clock_.step_limit, tolerance_ ? limit : size);
      if (size != left)
        clock_.step_limit = std::min(clock_.step_limit, failures.longest_step(clock_.time, size));
      else
        clock_.planned_time = end;
      stepper_.accept_step();
      if (reports_all_)
        stepper_.report_steps();
      stepper_.check_stages();
      stepper_.check_fronts();
    }
  }

  /// Takes back a step in which a well breaks the rock. If that is at its start, the well breaks
  /// in. Else it returns the size that should end just before, which `has_missed` once already.
  double approach(const Breakdown& breakdown, double size, double span, bool has_missed) {
    namespace rule = steering::step;
    const bool had_lead = stepper_.problem.materials.lead().weight < 1;
    stepper_.undo_step();
    if (had_lead) { // which hides the well's head at the start
      forget_trends();
      return HUGE_VAL;
    }
    if (!breakdown.was_imminent && breakdown.share * size > rule::breakdown_resolution * span)
      return (has_missed ? 0.5 : rule::breakdown_approach) * breakdown.share * size;
    stepper_.report_steps();
    break_in(*stepper_.mesh, breakdown, stepper_.problem.breakage);
    stepper_.reporter.say(concat(breakdown.message, ", at t = ", clock_.time, " s."));
    forget_trends();
    clock_.step_limit = std::min(clock_.step_limit, rule::first_cracking_step * span);
    return HUGE_VAL;
  }

  double shortest_step(double span) const {
    namespace rule = steering::step;
    if (stepper_.has_moved_layout && clock_.smooth_steps > 0)
      return *tolerance_ * rule::shortest_moving_step * rule::least_fading * span;
    const double fading =
        reports_all_ && !stepper_.added.empty() ? rule::least_front_fading : rule::least_fading;
    const double share = stepper_.model.initial_concentration.is_set() ? rule::tracer_fading : 1;
    return *tolerance_ * rule::shortest_step *
           std::max(fading * span, share * clock_.smooth_seconds);
  }

  bool may_lead() const {
    return tolerance_ && clock_.smooth_steps >= steering::step::opening_steps &&
           !stepper_.problem.materials.variation().storage && stepper_.added.allow_lead() &&
           !stepper_.flow.has_moving_table();
  }

  double longest_step() const {
    return std::min(clock_.step_limit,
                    may_lead() ? steering::step::most_regrowth * clock_.last_size : HUGE_VAL);
  }

  StepLead lead_for(double size) const {
    if (!may_lead())
      return {};
    const Model& model = stepper_.model;
    const bool decays = model.initial_concentration.is_set() && model.fluid.half_life;
    const double weight = second_order_weight(size, clock_.last_size,
                                              decays ? std::log(2.0) / *model.fluid.half_life : 0);
    return weight < 1 - 1e-6 ? StepLead{weight, clock_.last_size} : StepLead();
  }

  /// Sets the next step's limit. Returns whether this one stands, and else takes it back.
  bool judge(double size, double left, double span) {
    namespace rule = steering::step;
    const int n_smooth = clock_.smooth_steps;
    const bool is_second_order =
        n_smooth > rule::opening_steps && stepper_.problem.materials.lead().weight < 0.9;
    const typename StepErrors<dim>::Step step{size, n_smooth > 0 ? clock_.last_size : size,
                                              is_second_order, clock_.smooth_seconds / size + 1,
                                              left / size - 1};
    const auto errors = stepper_.errors.measure(stepper_.solution(), step);
    const double least = shortest_step(span);
    const auto allowed = [&](double error, double shortest) {
      return std::max(shortest,
                      size * std::max(rule::least_growth, std::sqrt(*tolerance_ / error)));
    };
    const auto longest = [&](double margin) {
      return std::min(
          allowed(margin * errors.stores, least),
          allowed(margin * errors.walls / rule::wall_leniency, rule::wall_step_leniency * least));
    };
    // A step is aimed below the tolerance, and stands a little above it, as another costs as much.
    const double next = longest(1.2);
    if (1.01 * longest(0.5) < size) {
      stepper_.undo_step();
      clock_.step_limit = next;
      return false;
    }
    stepper_.errors.accept(step);
    const double growth =
        stepper_.model.has_intact_surfaces() ? rule::most_cracking_growth : rule::most_growth;
    clock_.step_limit = std::min(next, std::max(growth * size, clock_.step_limit));
    if (stepper_.has_moved_layout)
      forget_trends();
    clock_.last_size = size;
    clock_.smooth_seconds += size;
    ++clock_.smooth_steps;
    return true;
  }

  Stepper<dim>& stepper_;
  Clock& clock_;
  std::optional<double> tolerance_;
  bool reports_all_;
  std::vector<double> ends_;
  std::optional<Switches<dim>> switches_;
};

} // namespace fissura::detail
