#pragma once

#include <fissura/discretization/flow/flow_state.h>
#include <fissura/model/model.h>

namespace fissura::detail {

/// The friction within the wells, as a tree for each. Its *nodes* are the wells themselves, and
/// then the places behind a length of pipe or behind the holes of a cluster. Each of those has one
/// *conduit* that feeds it, whose loss of head is linearised about its last rate (Todini and
/// Pilati, 1988). All ranks have the whole of it.
class BoreNetwork {
public:
  struct Conduit {
    Index well, from, to;          ///< The last two are nodes.
    double length;                 ///< Of pipe [m]; 0 for holes.
    const PerforationHoles* holes; ///< Or null.
    // As of the last linearize():
    double conductance = 0, rate = 0;
    double loss = 0; ///< Of head, at the state's rate.
  };

  /// It refers to the model.
  explicit BoreNetwork(const Model& model);

  Index n_nodes() const { return count(model_.wells) + count(conduits_); }
  const std::vector<WellSection>& sections() const { return sections_; }
  const std::vector<Conduit>& conduits() const { return conduits_; }
  /// The one that feeds a section, or without that the whole well.
  Index node_of(Index well, Index section) const {
    return section == no_index ? well : section_nodes_[section];
  }
  bool is_open(Index section, double time) const;

  /// Gives the state its BoreNodes.
  void start(FlowState& state) const;

  /// By well, `outlets` is the conductance of all that takes fluid from it.
  void linearize(const FlowState& state, const std::vector<double>& outlets);

  /// Adds a share of the changes of the heads, by node, to the BoreNodes.
  void move(const std::vector<double>& changes, double share, FlowState& state) const;

  /// After linearize(): whether all losses are right to this head [m].
  bool has_settled(const FlowState& state, double tolerance) const;

private:
  double loss_in(const Conduit& conduit, double rate) const;
  double drop_along(const Conduit& conduit, const FlowState& state) const;

  const Model& model_;
  std::vector<WellSection> sections_;
  std::vector<Index> section_nodes_;
  std::vector<Conduit> conduits_;
};

} // namespace fissura::detail
