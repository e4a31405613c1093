#include <fissura/discretization/flow/wells/bore_network.h>

#include <fissura/model/pipe_flow.h>

namespace fissura::detail {

BoreNetwork::BoreNetwork(const Model& model) : model_(model), sections_(sections_of(model.wells)) {
  Index well = no_index, in_pipe = no_index;
  double distance = 0;
  const auto add = [&](double length, const PerforationHoles* holes) {
    conduits_.push_back({well, in_pipe, n_nodes(), length, holes});
    return conduits_.back().to;
  };
  for (const WellSection& section : sections_) {
    if (std::exchange(well, section.well) != section.well) {
      in_pipe = well;
      distance = 0;
    }
    if (model.wells[well].pipe && section.middle() > distance)
      in_pipe = add(section.middle() - std::exchange(distance, section.middle()), nullptr);
    const auto& holes = model.wells[well].stages[section.stage].perforations;
    section_nodes_.push_back(holes ? add(0, &*holes) : in_pipe);
  }
}

bool BoreNetwork::is_open(Index section, double time) const {
  return section == no_index ||
         includes(model_.wells[sections_[section].well].stages[sections_[section].stage].during,
                  time);
}

void BoreNetwork::start(FlowState& state) const {
  state.bore_nodes.resize(conduits_.size());
  for (Index k = 0; k < count(conduits_); ++k)
    state.bore_nodes[k].well = conduits_[k].well;
}

double BoreNetwork::loss_in(const Conduit& conduit, double rate) const {
  return conduit.holes != nullptr
             ? perforation_loss(model_, *conduit.holes, rate)
             : pipe_loss(model_, model_.wells[conduit.well], conduit.length, rate);
}

double BoreNetwork::drop_along(const Conduit& conduit, const FlowState& state) const {
  const Index first = count(model_.wells);
  return state.bore_nodes[conduit.to - first].drop -
         (conduit.from < first ? 0 : state.bore_nodes[conduit.from - first].drop);
}

void BoreNetwork::linearize(const FlowState& state, const std::vector<double>& outlets) {
  // A far better conductor than the way out would leave the well's level to rounding. The bound
  // changes only Newton's steps, and not their limit.
  constexpr double most_contrast = 1e5, least_rate = 1e-9, share = 1e-4;
  for (Index k = 0; k < count(conduits_); ++k) {
    Conduit& conduit = conduits_[k];
    const double last = state.bore_nodes[k].rate, size = std::max(std::abs(last), least_rate);
    const double slope =
        (loss_in(conduit, (1 + share) * size) - loss_in(conduit, (1 - share) * size)) /
        (2 * share * size);
    conduit.conductance =
        std::min(1 / slope, outlets[conduit.well] > 0 ? most_contrast * outlets[conduit.well] : 1);
    conduit.loss = loss_in(conduit, last);
    conduit.rate = last + conduit.conductance * (drop_along(conduit, state) - conduit.loss);
  }
}

void BoreNetwork::move(const std::vector<double>& changes, double share, FlowState& state) const {
  for (Index k = 0; k < count(conduits_); ++k) {
    const Conduit& conduit = conduits_[k];
    BoreNode& node = state.bore_nodes[k];
    node.drop += share * (changes[conduit.well] - changes[conduit.to]);
    node.rate += share * (conduit.rate - node.rate +
                          conduit.conductance * (changes[conduit.from] - changes[conduit.to]));
  }
}

bool BoreNetwork::has_settled(const FlowState& state, double tolerance) const {
  return std::all_of(conduits_.begin(), conduits_.end(), [&](const Conduit& conduit) {
    return std::abs(drop_along(conduit, state) - conduit.loss) <=
           tolerance + 1e-7 * std::abs(conduit.loss);
  });
}

} // namespace fissura::detail
