#include <fissura/coupling/accelerated_splitting.h>

#include <fissura/coupling/anderson.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace fissura {
namespace {
double env(const char* n, double d) { const char* v = getenv(n); return v ? atof(v) : d; }

/// Predicts each fracture cell's aperture from its own head, around one solve of the mechanics:
///
///     a(h) = max(δ_min, a + c (h − iterate) − c · head that lifts the contact pressure).
class OpeningModel {
public:
  OpeningModel(const std::vector<FractureResponse>& responses, const Heads& iterate,
               const Deformation& solved, Stabilization& stabilization)
      : responses_(responses), iterate_(iterate.fractures), solved_(solved),
        stabilization_(stabilization), is_open_(responses.size()) {
    for (Index c = 0; c < count(responses_); ++c)
      linearize(c, solved.closed[c] < 1);
  }

  const Deformation& deformation() const { return predicted_ ? *predicted_ : solved_; }

  /// Collective. If the flow's `heads` contradict the state that it assumed, by more than a part
  /// of their change, assumes their state and returns true.
  bool revise(const std::vector<double>& heads, MPI_Comm comm) {
    std::array<double, 3> largest{}; // contradiction, change
    for (Index c = 0; c < count(responses_); ++c) {
      const double margin = heads[c] - opening_head(c);
      if (opening(c) > 0)
        largest[0] = std::max(largest[0], is_open_[c] != 0 ? -margin : margin);
      largest[1] = std::max(largest[1], std::abs(heads[c] - iterate_[c]));
      if (opening(c) > 0) {
        const double a = responses_[c].min_aperture + opening(c) * std::max(margin, 0.0), u = std::max(deformation().aperture[c], responses_[c].min_aperture);
        largest[2] = std::max({largest[2], a / u, u / a});
      }
    }
    reduce_each(largest, MPI_MAX, comm);
    static const double tolerance = env("REV", 0.01), cubic = env("CUBIC", 0), ratio = env("RATIO", 1e99);
    if (largest[0] <= tolerance * largest[1] && largest[2] < ratio)
      return false;
    if (!predicted_)
      predicted_ = solved_;
    for (Index c = 0; c < count(responses_); ++c) {
      const bool is_open = heads[c] > opening_head(c);
      if (opening(c) == 0)
        continue;
      linearize(c, is_open);
      const double at_iterate = is_open ? opening(c) * (iterate_[c] - opening_head(c)) : 0;
      predicted_->fracture_dilation[c] =
          solved_.fracture_dilation[c] + (at_iterate - clearance(c)) / responses_[c].width;
      const double a = responses_[c].min_aperture + opening(c) * std::max(heads[c] - opening_head(c), 0.0);
      predicted_->aperture[c] = std::pow(std::max(predicted_->aperture[c], responses_[c].min_aperture), 1 - cubic) * std::pow(a, cubic);
    }
    return true;
  }

private:
  bool is_closed(Index c) const { return solved_.closed[c] >= 1; }

  /// c: aperture per head while open. The part of a cell that is in contact does not move.
  double opening(Index c) const {
    static const double f = env("BF", 0.6);
    return f * responses_[c].opening_per_head * (is_closed(c) ? 1 : 1 - solved_.closed[c]);
  }

  double clearance(Index c) const {
    return is_closed(c) ? 0 : std::max(0.0, solved_.aperture[c] - responses_[c].min_aperture);
  }

  /// The head at which the walls just touch.
  double opening_head(Index c) const {
    if (!responses_[c].has_contact)
      return -HUGE_VAL;
    return iterate_[c] + (is_closed(c) ? solved_.contact_pressure[c] / responses_[c].push_per_head
                                       : -clearance(c) / opening(c));
  }

  void linearize(Index c, bool is_open) {
    const FractureResponse& response = responses_[c];
    is_open_[c] = is_open ? 1 : 0;
    stabilization_.fractures[c] = response.closed_stabilization +
                                  (is_open ? response.biot * opening(c) / response.width : 0);
  }

  const std::vector<FractureResponse>& responses_;
  const std::vector<double>& iterate_;
  const Deformation& solved_;
  Stabilization& stabilization_;
  std::vector<char> is_open_;
  std::optional<Deformation> predicted_;
};

} // namespace

Heads AcceleratedSplitting::first_iterate(const CouplingStep& step) const {
  Heads iterate = step.old_heads();
  if (persistence_ > 0 && last_change_.heads.rock.size() == iterate.rock.size())
    iterate.combine(1, persistence_ * std::min(step.step_size() / last_change_.step_size, 2.0),
                    last_change_.heads);
  return iterate;
}

void AcceleratedSplitting::remember(const CouplingStep& step, const Heads& result) {
  if (std::isinf(step.step_size()))
    return;
  Change change{result, step.step_size()};
  change.heads.combine(1, -1, step.old_heads());
  if (last_change_.step_size > 0) {
    const double square = step.dot(last_change_.heads, last_change_.heads);
    const double ratio = square > 0 ? step.dot(change.heads, last_change_.heads) / square : 0;
    persistence_ = std::clamp(ratio * last_change_.step_size / change.step_size, 0.0, 1.0);
  }
  last_change_ = std::move(change);
}

void AcceleratedSplitting::solve(CouplingStep& step) {
  options.depth = env("DEPTH", 10); options.max_flow_passes = env("PASSES", 20); options.inner_reduction = env("ETA", 0.03);
  step.allow_inexact_solves(options.inner_reduction);
  Stabilization stabilization = step.mechanics().fixed_stress_stabilization();
  for (double& b : stabilization.rock) b *= env("BR", 0.6);
  const std::vector<FractureResponse>& responses = step.mechanics().fracture_responses();
  AndersonMixing mixing(options.depth);
  Heads iterate = first_iterate(step);
  while (true) {
    OpeningModel model(responses, iterate, step.mechanics().solve(iterate), stabilization);
    const Heads* result = nullptr;
    int pass = 0;
    do
      result = &step.flow().solve(iterate, model.deformation(), stabilization);
    while (++pass < options.max_flow_passes && model.revise(result->fractures, step.comm()));
    if (step.accepts(iterate))
      return remember(step, *result);
    mixing.advance(iterate, *result, step);
  }
}

} // namespace fissura
