#include <fissura/coupling/newton_coupler.h>

#include <fissura/base/errors.h>
#include <fissura/base/steering.h>
#include <fissura/coupling/anderson.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace fissura {
namespace {

/// Semi-smooth Newton steps on the exact laws, until the excess is within `slack`. Returns false
/// once they stop gaining.
bool solve_by_active_set(StepEquations& equations, double slack) {
  namespace rule = detail::steering::newton;
  double excess = HUGE_VAL, least = HUGE_VAL;
  equations.evaluate(0);
  for (int n = 0, n_idle = 0; n < rule::most_iterations && n_idle < rule::patience; ++n) {
    equations.linearize();
    const double reduction = std::clamp(rule::forcing * slack / excess, rule::finest_reduction,
                                        rule::coarsest_reduction);
    const StepEquations::Move move = equations.move(equations.correction(reduction), 1);
    equations.evaluate(0);
    excess = equations.excess();
    if (excess <= slack)
      return true;
    equations.end_iteration();
    if (move.step_length == 1 && excess < rule::progress * least)
      n_idle = 0;
    else if (move.step_length == 1 || move.n_switches > 0) // else it is still on its way
      ++n_idle;
    least = std::min(least, excess);
  }
  return false;
}

/// The same where the rock yields. Its zone grows by a few cells in each step, so the error may
/// rise for long.
bool solve_with_yielding(StepEquations& equations, double slack) {
  namespace rule = detail::steering::yielding;
  double least = HUGE_VAL;
  equations.evaluate(0);
  for (int n = 0, n_idle = 0; n < rule::most_iterations && n_idle < rule::patience; ++n, ++n_idle) {
    equations.linearize();
    equations.move(equations.correction(detail::steering::newton::finest_reduction), 1);
    equations.evaluate(0);
    const double excess = equations.excess();
    if (excess <= slack)
      return true;
    equations.end_iteration();
    if (excess < least / 2) {
      least = excess;
      n_idle = 0;
    }
  }
  return false;
}

/// The same where a crack grows. It takes a few iterations for each cell that it passes.
bool solve_with_breaking(StepEquations& equations, double slack) {
  namespace rule = detail::steering::breaking;
  double least = HUGE_VAL;
  equations.evaluate(0);
  for (int n = 0, n_idle = 0, n_wild = 0; n < rule::most_iterations && n_idle < rule::patience;
       ++n, ++n_idle) {
    equations.linearize();
    if (equations.move(equations.correction(rule::reduction), 1).step_length <
            rule::wild_step_length &&
        ++n_wild > rule::most_wild_steps)
      return false;
    equations.evaluate(0);
    const double excess = equations.excess();
    if (excess <= slack)
      return true;
    equations.end_iteration();
    if (excess < least / 2) {
      least = excess;
      n_idle = 0;
    }
  }
  return false;
}

/// A primal-dual interior point method: one Newton step for each barrier, which falls as fast as
/// the steps stay long.
class CentralPath {
public:
  explicit CentralPath(StepEquations& equations) : equations_(equations) {}

  bool has_started() const { return barrier_ > 0; }

  /// From the start of the step, or from where it was left. Returns whether it has arrived.
  bool follow(double slack) {
    namespace rule = detail::steering::interior_point;
    if (!has_started()) {
      barrier_ = typical_barrier();
      highest_ = rule::most_rise * barrier_;
      equations_.restart();
    }
    double least = HUGE_VAL;
    for (int n = 0, n_idle = 0; n < rule::most_iterations; ++n) {
      const double last = slack * rule::last_share * typical_barrier();
      barrier_ = std::max(barrier_, last);
      equations_.evaluate(barrier_);
      const double excess = n > 0 && barrier_ < 1.5 * last ? equations_.excess() : HUGE_VAL;
      if (excess <= slack)
        return true;
      n_idle = excess < least / 2 || excess == HUGE_VAL ? 0 : n_idle + 1;
      least = std::min(least, excess);
      if (n > 0)
        equations_.end_iteration();
      equations_.linearize();
      const auto correction = equations_.correction(detail::steering::newton::interior_reduction);
      const double reach = equations_.reach(correction);
      // Whole steps may go to and fro across a kink that the barrier does not smooth.
      const double longest =
          n_idle >= detail::steering::newton::patience && n_idle % 2 == 0 ? 0.5 : 1;
      const double length = std::clamp(rule::to_bound * reach, rule::least_step_length, longest);
      adapt_barrier(reach, equations_.move(correction, length).head_change);
    }
    return false;
  }

private:
  double typical_barrier() const {
    const auto [pressure, width, opening] = equations_.contact_scales();
    return pressure * std::max(width, detail::steering::interior_point::gap_share * opening);
  }

  void adapt_barrier(double reach, double head_change) {
    namespace rule = detail::steering::interior_point;
    const double ease =
        std::min(reach / rule::easy_step_length, rule::easy_head_change / head_change);
    if (has_fallen_)
      fall_ = std::clamp(std::pow(fall_, std::clamp(ease, 0.5, 1.5)), rule::least_fall,
                         rule::most_fall);
    has_fallen_ = ease > rule::least_ease;
    if (has_fallen_)
      barrier_ /= fall_;
    else if (reach < rule::jammed_step_length)
      barrier_ = std::min(highest_, 2 * barrier_);
  }

  StepEquations& equations_;
  double barrier_ = 0, highest_ = 0;
  double fall_ = detail::steering::interior_point::first_fall;
  bool has_fallen_ = false;
};

bool converges(StepEquations& equations, CentralPath& path, double slack) {
  const auto solve_exactly = equations.yields()   ? solve_with_yielding
                             : equations.breaks() ? solve_with_breaking
                                                  : solve_by_active_set;
  return (!path.has_started() && solve_exactly(equations, slack)) ||
         ((equations.has_contact() || !equations.yields()) && path.follow(slack));
}

[[noreturn]] void give_up(const StepEquations& equations) {
  throw ConvergenceError(
      equations.yields() ? "Newton's method has not found where the rock and its supports yield."
                         : "Newton's method has not found which joints open, stick and slide.");
}

} // namespace

void detail::solve_by_newton(StepEquations& equations) {
  CentralPath path(equations);
  if (!converges(equations, path, 1))
    give_up(equations);
  Heads unused;
  equations.finish(unused);
}

void NewtonCoupler::solve(CouplingStep& step) const {
  if (!try_solve(step))
    give_up(step.equations());
}

bool NewtonCoupler::try_solve(CouplingStep& step) const {
  namespace rule = detail::steering::coupling;
  StepEquations& equations = step.equations();
  CentralPath path(equations);
  AndersonMixing mixing;
  Heads iterate = step.first_guess();
  double slack = any_rank(!iterate.added.empty(), step.comm()) ? rule::first_slack : 1;
  double largest = std::numeric_limits<double>::min();
  while (true) {
    equations.impose(iterate);
    if (!converges(equations, path, slack))
      return false;
    const Heads& result = equations.finish(iterate);
    if (step.accepts(iterate))
      return true;
    mixing.advance(iterate, result, rule::added_depth, step);
    const double residual = std::sqrt(step.dot(mixing.residual(), mixing.residual()));
    largest = std::max(largest, residual);
    slack = std::clamp(rule::first_slack * residual / largest, 1.0, slack);
  }
}

} // namespace fissura
