#include <fissura/coupling/accelerated_splitting.h>

#include "front_relaxation.h"
#include "stall.h"

#include <fissura/coupling/opening_model.h>

#include <fissura/coupling/anderson.h>

namespace fissura {
namespace {

/// The iterations of one step. Its functions are collective.
class SplitStep {
public:
  /// It refers to `step` and `options`.
  SplitStep(CouplingStep& step, const AcceleratedSplitting::Options& options, Heads guess)
      : step_(step), options_(options), iterate_(std::move(guess)),
        stabilization_(step.mechanics().fixed_stress_stabilization()) {
    for (double& beta : stabilization_.rock)
      beta *= relaxation;
    step.mechanics().fracture_responses(); // now, as its linear solve would disturb the contact's
    const double secant_bytes = 2.0 * sizeof(double) *
                                max_over_ranks(count(iterate_.rock) + count(iterate_.fractures) +
                                                   count(iterate_.sides) + count(iterate_.added),
                                               step.comm());
    depth_ =
        static_cast<int>(std::min<double>(options.depth, options.history_bytes / secant_bytes));
  }

  /// Iterates until the step is accepted. Returns false if instead it finds the first jacking.
  bool accelerate() {
    // After so many iterations the shortcuts are suspect: the inner solves' noise, and a
    // loosely followed opening model, which can have fixed points of its own.
    constexpr int patience = 12;
    const double reduction = is_jacking_ ? 0 : options_.inner_reduction;
    AndersonMixing mixing;
    detail::Stall stall(20);
    bool is_strict = false;
    for (int iteration = 0;; ++iteration) {
      const bool is_late = iteration >= patience;
      step_.allow_inexact_solves(reduction * (is_late ? 0.01 : 1));
      const detail::OpeningModel& model = sweep(is_strict ? Prediction::strict
                                                : is_late ? Prediction::none
                                                          : Prediction::loose);
      if (!is_jacking_ && !is_late && model.predicts_jacking())
        return false;
      if (step_.accepts(iterate_))
        return true;
      // Without the opening model, joints that barely touch make the heads jump. With it followed
      // strictly, wide fronts in 3D wander. So each takes over where the other stalls.
      const bool has_stalled = is_late && stall.is_reached(residual_square());
      is_strict ^= has_stalled;
      if (has_stalled)
        mixing = {};
      mix(mixing, is_strict);
    }
  }

  /// A front that the fluid drives may come to rest at more than one cell. So that noise does not
  /// choose which, this starts again from `guess` with exact solves, and follows the front.
  /// Returns false if that leads to no rest.
  bool follow_front(Heads guess) {
    // Closed joints take a well's rate only at absurd heads, so their opening is predicted at
    // first.
    constexpr int n_predicted = 3;
    is_jacking_ = true;
    iterate_ = std::move(guess);
    step_.allow_inexact_solves(0);
    AndersonMixing mixing;
    detail::FrontRelaxation front;
    for (int iteration = 0;; ++iteration) {
      sweep(iteration < n_predicted ? Prediction::loose : Prediction::none);
      if (step_.accepts(iterate_))
        return true;
      if (iteration < n_predicted)
        mix(mixing, false);
      else if (!front.advance(iterate_, *result_, depth_, step_))
        return false;
    }
  }

  const Heads& result() const { return *result_; }

private:
  /// How closely the apertures that the flow is given must fit its heads.
  enum class Prediction { none, loose, strict };

  /// β bounds the true response from above, and the best rate lies near the middle of the range.
  static constexpr double relaxation = 0.6;

  /// Solves the mechanics and then the flow.
  const detail::OpeningModel& sweep(Prediction prediction) {
    const bool is_strict = prediction == Prediction::strict;
    model_.emplace(step_.mechanics(), iterate_, step_.mechanics().solve(iterate_),
                   is_strict ? 1 : relaxation, is_strict, stabilization_, step_.comm());
    n_passes_ = 0;
    do
      result_ = &step_.flow().solve(iterate_, model_->deformation(), stabilization_);
    while (++n_passes_ < options_.max_flow_passes && prediction != Prediction::none &&
           model_->revise(result_->fractures, step_.old_heads().fractures));
    return *model_;
  }

  double residual_square() const {
    Heads residual = iterate_;
    residual.combine(-1, 1, *result_);
    return step_.dot(residual, residual);
  }

  void mix(AndersonMixing& mixing, bool is_strict) {
    // While fractures open and close, older secants describe another problem.
    constexpr int depth_while_nonlinear = 2;
    if (any_rank(iterate_.blocks.size() != result_->blocks.size(), step_.comm()))
      mixing = {};
    const bool is_nonlinear = n_passes_ > 2 && !is_strict;
    mixing.advance(iterate_, *result_,
                   is_nonlinear ? std::min(depth_, depth_while_nonlinear) : depth_, step_);
  }

  CouplingStep& step_;
  const AcceleratedSplitting::Options& options_;
  Heads iterate_;
  Stabilization stabilization_;
  int depth_ = 0;
  bool is_jacking_ = false;
  std::optional<detail::OpeningModel> model_; ///< The flow refers to its deformation.
  const Heads* result_ = nullptr;
  int n_passes_ = 0; ///< Of the flow, in the last sweep.
};

} // namespace

void AcceleratedSplitting::solve(CouplingStep& step) {
  SplitStep split(step, options, extrapolation_.guess(step));
  if (!split.accelerate() && !split.follow_front(extrapolation_.guess(step)))
    split.accelerate();
  extrapolation_.learn(step, split.result());
}

} // namespace fissura
