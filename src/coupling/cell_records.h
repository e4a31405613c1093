#pragma once

#include <fissura/base/errors.h>
#include <fissura/coupling/snapshot.h>
#include <fissura/coupling/solution.h>

#include <unordered_map>

namespace fissura::detail {

/// Passes each number of a cell's record to `visit`, which reads it or, if it may, writes it.
/// Contact forces are left out: the cells' tractions are a close enough start for the next solve.
template <class Problem, class SomeState, class Visitor>
void visit_record(Medium medium, Index c, Problem& problem, SomeState& state, Visitor visit) {
  const auto& mesh = problem.mesh;
  constexpr int dim = std::decay_t<decltype(state.displacement[0])>::dimension;
  const auto visit_corner = [&](std::initializer_list<Index> nodes, Index trace, std::size_t side) {
    for (const Index node : nodes)
      for (int d = 0; d < dim; ++d)
        visit(state.displacement[node][d]);
    if (problem.model.has_flow())
      visit(state.traces[trace]);
    if (!state.heads.sides.empty())
      visit(state.heads.sides[side]);
  };
  auto& deformation = state.deformation;

  if (medium == Medium::rock) {
    for (auto* values :
         {&state.heads.rock, &state.head_rates.rock, &deformation.rock_volume_strain})
      visit((*values)[c]);
    visit(problem.materials.rock[c].reference_head);
    const auto& cell = mesh.rock[c];
    for (const int k : mesh.corner_order(cell.nodes))
      visit_corner({cell.nodes[k]}, cell.traces[k], static_cast<std::size_t>(c) * (dim + 1) + k);
    return;
  }
  for (auto* values : {&state.heads.fractures, &state.head_rates.fractures,
                       &deformation.fracture_volume_strain, &deformation.aperture,
                       &deformation.contact_pressure, &deformation.closed, &deformation.sliding})
    visit((*values)[c]);
  for (int d = 0; d < dim; ++d) {
    visit(state.shear_traction[c][d]);
    visit(state.initial_contact_pressure[c][d]);
  }
  visit(problem.materials.fractures[c].reference_head);
  for (int wall = 0; wall < 2 && problem.model.has_flow(); ++wall)
    visit(state.wall_heads[c][wall]);
  const auto& cell = mesh.fractures[c];
  for (const int k : mesh.corner_order(cell.nodes))
    visit_corner({cell.nodes[k], cell.walls[0][k], cell.walls[1][k]},
                 mesh.edges[cell.edges[k]].trace, mesh.rock.size() * (dim + 1) + c * dim + k);
}

template <int dim>
Snapshot take_snapshot(const DiscreteModel<dim>& problem, const State<dim>& state,
                       const SolverWork& work) {
  Snapshot snapshot{{state.step, state.time, state.planned_time, state.step_limit, work}, {}, {}};
  const auto record = [&](Medium medium, const auto& cells, Index n_owned,
                          Snapshot::Records& records) {
    for (Index c = 0; c < n_owned; ++c) {
      records.values.push_back(static_cast<double>(cells[c].tag.number));
      visit_record(medium, c, problem, state,
                   [&](double value) { records.values.push_back(value); });
    }
    records.length = max_over_ranks(
        static_cast<Index>(records.values.size() / std::max(n_owned, 1)), problem.mesh.comm);
  };
  record(Medium::rock, problem.mesh.rock, problem.mesh.rock_layout.n_owned, snapshot.rock);
  record(Medium::fracture, problem.mesh.fractures, problem.mesh.fracture_layout.n_owned,
         snapshot.fractures);
  return snapshot;
}

template <int dim>
void restore_snapshot(const Snapshot& snapshot, DiscreteModel<dim>& problem, State<dim>& state) {
  const auto restore = [&](Medium medium, const auto& cells, const Snapshot::Records& records) {
    std::unordered_map<GlobalIndex, const double*> record_of;
    for (std::size_t i = 0; i < records.values.size(); i += records.length)
      record_of[static_cast<GlobalIndex>(records.values[i])] = &records.values[i];
    for (Index c = 0; c < count(cells); ++c) {
      const auto found = record_of.find(cells[c].tag.number);
      Index length = 1;
      visit_record(medium, c, problem, state, [&](double) { ++length; });
      if (found == record_of.end() || length != records.length)
        throw InputError("The saved state is of another mesh, physics or storage scheme.");
      const double* next = found->second;
      visit_record(medium, c, problem, state, [&](double& value) { value = *++next; });
    }
  };
  collectively(problem.mesh.comm, [&] {
    restore(Medium::rock, problem.mesh.rock, snapshot.rock);
    restore(Medium::fracture, problem.mesh.fractures, snapshot.fractures);
  });
  state.contact_forces.clear();
  state.step = snapshot.progress.step;
  state.time = snapshot.progress.time;
  state.planned_time = snapshot.progress.planned_time;
  state.step_limit = snapshot.progress.step_limit;
  problem.materials.evaluate_all(state.time); // the model may have changed since
}

} // namespace fissura::detail
