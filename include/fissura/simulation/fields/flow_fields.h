#pragma once

#include <fissura/simulation/flow.h>
#include <fissura/simulation/state.h>

namespace fissura::detail {

/// After the flow has its first state.
template <int dim>
void declare_heads(State& state, Stepped<FlowState>& flow, DiscreteModel<dim>& problem) {
  using Row = State::Row;
  constexpr auto rock = Snapshot::Entity::rock_cell, fracture = Snapshot::Entity::fracture_cell;
  const Mesh<dim>& mesh = problem.mesh;
  const bool has_flow = problem.model.has_flow();
  const bool has_sides = any_rank(!flow.now.heads.sides.empty(), mesh.comm);

  state.declare(flow, FieldSpec{rock, "head"}.integrated(),
                [](FlowState& now, Index c, Row& row) { row(now.heads.rock[c]); });
  state.declare(flow, {rock, "trace_heads", has_flow ? dim + 1 : 0},
                [&mesh](FlowState& now, Index c, Row& row) {
                  for (const int k : mesh.corner_order(mesh.rock[c].nodes))
                    row(now.traces[mesh.rock[c].traces[k]]);
                });
  state.declare(flow, FieldSpec{rock, "side_heads", has_sides ? dim + 1 : 0}.integrated(),
                [&mesh](FlowState& now, Index c, Row& row) {
                  for (const int k : mesh.corner_order(mesh.rock[c].nodes))
                    row(now.heads.sides[static_cast<std::size_t>(c) * (dim + 1) + k]);
                });

  state.declare(flow, FieldSpec{fracture, "head"}.integrated(),
                [](FlowState& now, Index c, Row& row) { row(now.heads.fractures[c]); });
  state.declare(flow, {fracture, "trace_heads", has_flow ? dim : 0},
                [&mesh](FlowState& now, Index c, Row& row) {
                  for (const int k : mesh.corner_order(mesh.fractures[c].nodes))
                    row(now.traces[mesh.edges[mesh.fractures[c].edges[k]].trace]);
                });
  state.declare(flow, FieldSpec{fracture, "side_heads", has_sides ? dim : 0}.integrated(),
                [&mesh](FlowState& now, Index c, Row& row) {
                  for (const int k : mesh.corner_order(mesh.fractures[c].nodes))
                    row(now.heads.sides[mesh.rock.size() * (dim + 1) + c * dim + k]);
                });
  state.declare(flow, {fracture, "wall_heads", has_flow ? 2 : 0},
                [](FlowState& now, Index c, Row& row) {
                  for (double& head : now.wall_heads[c])
                    row(head);
                });

  // The start may set these to its heads.
  auto& materials = problem.materials;
  state.declare({rock, "reference_head"},
                [&materials](Index c, Row& row) { row(materials.rock[c].reference_head); });
  state.declare({fracture, "reference_head"},
                [&materials](Index c, Row& row) { row(materials.fractures[c].reference_head); });
}

/// A simulation that may choose goes on with the scheme of a saved state.
template <int dim>
void declare_storage(State& state, Flow<dim>& flow, DiscreteModel<dim>& problem, Storage asked) {
  const bool has_flow = problem.model.has_flow(), may_choose = asked == Storage::automatic;
  const auto admits = [=](double saved) {
    const auto is = [&](Storage scheme) { return saved == static_cast<int>(scheme); };
    return !has_flow || is(asked) || (may_choose && is(Storage::lumped));
  };
  state.declare({Snapshot::Entity::run, "storage_scheme", 1, admits},
                [&flow, &problem, has_flow](Index, State::Row& row) {
                  const double before = static_cast<int>(flow.storage());
                  double scheme = before;
                  row(scheme);
                  if (has_flow && scheme != before) {
                    flow.use(static_cast<Storage>(static_cast<int>(scheme)));
                    ++problem.flow_layout;
                  }
                });
}

template <int dim>
void declare_thin_fronts(State& state, Stepped<FlowState>& flow, const Mesh<dim>& mesh) {
  using Row = State::Row;
  constexpr auto front = Snapshot::Entity::thin_front;
  // Its place in Mesh::corner_order(). The front comes with any side of the right cell.
  state.declare(flow, {front, "side", 1, [](double k) { return is_count(k) && k <= dim; }},
                [&mesh](FlowState& now, Index i, Row& row) {
                  Index& side = now.heads.fronts[i].side;
                  const Index c = side / (dim + 1);
                  const auto order = mesh.corner_order(mesh.rock[c].nodes);
                  auto place =
                      std::find(order.begin(), order.end(), side % (dim + 1)) - order.begin();
                  row(place);
                  side = c * (dim + 1) + order[place];
                });
  state.declare(flow, FieldSpec{front, "settled_drop"}.integrated(),
                [](FlowState& now, Index i, Row& row) { row(now.heads.fronts[i].settled_drop); });
  state.declare(flow, FieldSpec{front, "modes", ThinFront::n_modes}.integrated(),
                [](FlowState& now, Index i, Row& row) {
                  for (double& mode : now.heads.fronts[i].modes)
                    row(mode);
                });
}

inline void declare_wells(State& state, Stepped<FlowState>& flow) {
  using Row = State::Row;
  constexpr auto well = Snapshot::Entity::well;
  FieldSpec head = FieldSpec{well, "head"}.integrated();
  head.of_new_well = std::nan(""); // until the flow adopts the state
  state.declare(flow, head, [](FlowState& now, Index i, Row& row) { row(now.wells[i].head); });
  state.declare(flow, {well, "rate"},
                [](FlowState& now, Index i, Row& row) { row(now.wells[i].rate); });
  state.declare(flow, FieldSpec{well, "volume"}.integrated(),
                [](FlowState& now, Index i, Row& row) { row(now.wells[i].volume); });
  state.declare(flow, {well, "stored_water", 2 * count(WellState().stored), {}, 0},
                [](FlowState& now, Index i, Row& row) {
                  for (StoredWater& water : now.wells[i].stored) {
                    row(water.volume);
                    row(water.value);
                  }
                });
  FieldSpec losses{Snapshot::Entity::run, "bore_losses", 2 * count(flow.now.bore_nodes), {}, 0};
  losses.may_differ_in_width = true;
  state.declare(flow, losses, [](FlowState& now, Index, Row& row) {
    for (BoreNode& node : now.bore_nodes) {
      row(node.drop);
      row(node.rate);
    }
  });
}

} // namespace fissura::detail
