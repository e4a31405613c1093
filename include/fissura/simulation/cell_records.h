#pragma once

#include <fissura/base/errors.h>
#include <fissura/simulation/snapshot.h>
#include <fissura/simulation/stepper.h>

#include <unordered_map>

namespace fissura::detail {

/// Passes each number of a cell's record to `visit`, which reads it or, if it may, writes it.
/// Contact forces are left out: the cells' tractions are a close enough start for the next solve.
template <int dim, class SomeStepper, class Visitor>
void visit_record(Medium medium, Index c, SomeStepper& stepper, Visitor visit) {
  auto& problem = stepper.problem;
  const Mesh<dim>& mesh = problem.mesh;
  auto& flow = stepper.flow.state.now;
  auto& displacement = stepper.mechanics.state.now.displacement;
  auto& deformation = stepper.mechanics.state.now.deformation;
  auto& tractions = stepper.contact.tractions.now;
  auto& head_rates = stepper.clock.now.head_rates;
  const auto visit_midsides = [&](const auto& corners) {
    if (mesh.order == 1)
      return;
    const auto nodes = mesh.nodes_on(corners);
    for (const int k : mesh.node_order(nodes))
      for (int d = 0; d < dim && k >= count(corners); ++d)
        visit(displacement[nodes[k]][d]);
  };
  const auto visit_corner = [&](std::initializer_list<Index> nodes, Index trace, std::size_t side) {
    for (const Index node : nodes)
      for (int d = 0; d < dim; ++d)
        visit(displacement[node][d]);
    if (problem.model.has_flow())
      visit(flow.traces[trace]);
    if (!flow.heads.sides.empty())
      visit(flow.heads.sides[side]);
  };

  const auto visit_added = [&](auto part, std::size_t n_cells) {
    for (auto* numbers : {&stepper.added.values.now, &stepper.added.memories.now})
      for (auto& added : *numbers)
        for (std::size_t length = (added.second.*part).size() / n_cells, k = 0; k < length; ++k)
          visit((added.second.*part)[c * length + k]);
  };
  if (medium == Medium::rock) {
    for (auto* values : {&flow.heads.rock, &head_rates.rock, &deformation.rock_volume_strain})
      visit((*values)[c]);
    visit(problem.materials.rock[c].reference_head);
    const auto& cell = mesh.rock[c];
    for (const int k : mesh.corner_order(cell.nodes))
      visit_corner({cell.nodes[k]}, cell.traces[k], static_cast<std::size_t>(c) * (dim + 1) + k);
    visit_midsides(cell.nodes);
    visit_added(&CellValues::rock, mesh.rock.size());
    return;
  }
  for (auto* values : {&flow.heads.fractures, &head_rates.fractures,
                       &deformation.fracture_volume_strain, &deformation.aperture,
                       &deformation.contact_pressure, &deformation.closed, &deformation.sliding})
    visit((*values)[c]);
  for (int d = 0; d < dim; ++d) {
    visit(tractions.shear[c][d]);
    visit(tractions.initial_pressure[c][d]);
  }
  visit(problem.materials.fractures[c].reference_head);
  for (int wall = 0; wall < 2 && problem.model.has_flow(); ++wall)
    visit(flow.wall_heads[c][wall]);
  const auto& cell = mesh.fractures[c];
  for (const int k : mesh.corner_order(cell.nodes))
    visit_corner({cell.nodes[k], cell.walls[0][k], cell.walls[1][k]},
                 mesh.edges[cell.edges[k]].trace, mesh.rock.size() * (dim + 1) + c * dim + k);
  for (const auto* corners : {&cell.nodes, &cell.walls[0], &cell.walls[1]})
    visit_midsides(*corners);
  for (int k = dim; k < n_simplex_nodes(dim, mesh.order); ++k)
    visit(tractions.initial_pressure[c][k]);
  visit_added(&CellValues::fractures, mesh.fractures.size());
}

/// The element's number, the side's place in Mesh::corner_order(), the drop and the modes.
inline constexpr Index front_record_length = 3 + ThinFront::n_modes;

template <int dim>
Snapshot::Records front_records(const Mesh<dim>& mesh, const std::vector<ThinFront>& fronts) {
  Snapshot::Records records{front_record_length, {}};
  for (const ThinFront& front : fronts)
    if (const Index c = front.side / (dim + 1); mesh.rock_layout.owns(c)) {
      const auto order = mesh.corner_order(mesh.rock[c].nodes);
      const auto place = std::find(order.begin(), order.end(), front.side % (dim + 1));
      records.values.insert(records.values.end(),
                            {static_cast<double>(mesh.rock[c].tag.number),
                             static_cast<double>(place - order.begin()), front.settled_drop});
      records.values.insert(records.values.end(), front.modes.begin(), front.modes.end());
    }
  return records;
}

template <int dim>
std::vector<ThinFront> fronts_from(const Mesh<dim>& mesh, const Snapshot::Records& records) {
  if (!records.values.empty() && records.length != front_record_length)
    throw InputError("The saved state has fronts of another form.");
  std::unordered_multimap<GlobalIndex, const double*> records_of;
  for (std::size_t i = 0; i + front_record_length <= records.values.size();
       i += front_record_length)
    records_of.emplace(static_cast<GlobalIndex>(records.values[i]), &records.values[i]);
  std::vector<ThinFront> fronts;
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (auto [at, end] = records_of.equal_range(mesh.rock[c].tag.number); at != end; ++at) {
      const double* record = at->second;
      if (!(record[1] >= 0 && record[1] <= dim))
        throw InputError("The saved state has a front on a side that does not exist.");
      const int side = mesh.corner_order(mesh.rock[c].nodes)[static_cast<int>(record[1])];
      fronts.push_back({c * (dim + 1) + side, {}, record[2]});
      std::copy_n(record + 3, ThinFront::n_modes, fronts.back().modes.begin());
    }
  std::sort(fronts.begin(), fronts.end(),
            [](const ThinFront& a, const ThinFront& b) { return a.side < b.side; });
  return fronts;
}

template <int dim>
Snapshot take_snapshot(const Stepper<dim>& stepper) {
  const Clock& clock = stepper.clock.now;
  Snapshot snapshot{
      {clock.step, clock.time, clock.planned_time, clock.step_limit, stepper.reporter.total_work},
      {},
      {}};
  snapshot.head_range = clock.head_range;
  const Mesh<dim>& mesh = *stepper.mesh;
  const auto record = [&](Medium medium, const auto& cells, Index n_owned,
                          Snapshot::Records& records) {
    for (Index c = 0; c < n_owned; ++c) {
      records.values.push_back(static_cast<double>(cells[c].tag.number));
      visit_record<dim>(medium, c, stepper, [&](double value) { records.values.push_back(value); });
    }
    records.length =
        max_over_ranks(static_cast<Index>(records.values.size() / std::max(n_owned, 1)), mesh.comm);
  };
  record(Medium::rock, mesh.rock, mesh.rock_layout.n_owned, snapshot.rock);
  record(Medium::fracture, mesh.fractures, mesh.fracture_layout.n_owned, snapshot.fractures);
  snapshot.storage = stepper.flow.storage();
  snapshot.fronts = front_records(mesh, stepper.flow.state.now.heads.fronts);
  for (const Well& well : stepper.model.wells)
    snapshot.well_names.push_back(well.name);
  snapshot.wells = stepper.flow.state.now.wells;
  return snapshot;
}

template <int dim>
void restore_snapshot(const Snapshot& snapshot, Stepper<dim>& stepper) {
  const Mesh<dim>& mesh = *stepper.mesh;
  const bool may_choose = stepper.options.flow.storage == Storage::automatic;
  const bool storage_fits =
      may_choose || snapshot.storage != Storage::automatic || !stepper.model.has_flow();
  const auto restore = [&](Medium medium, const auto& cells, const Snapshot::Records& records) {
    std::unordered_map<GlobalIndex, const double*> record_of;
    for (std::size_t i = 0; i < records.values.size(); i += records.length)
      record_of[static_cast<GlobalIndex>(records.values[i])] = &records.values[i];
    for (Index c = 0; c < count(cells); ++c) {
      const auto found = record_of.find(cells[c].tag.number);
      Index length = 1;
      visit_record<dim>(medium, c, stepper, [&](double) { ++length; });
      if (found == record_of.end() || length != records.length || !storage_fits)
        throw InputError("The saved state is of another mesh, physics, order or storage scheme, or "
                         "has other added equations.");
      const double* next = found->second;
      visit_record<dim>(medium, c, stepper, [&](double& value) { value = *++next; });
    }
  };
  std::vector<ThinFront> fronts;
  collectively(mesh.comm, [&] {
    fronts = fronts_from(mesh, snapshot.fronts);
    restore(Medium::rock, mesh.rock, snapshot.rock);
    restore(Medium::fracture, mesh.fractures, snapshot.fractures);
  });
  stepper.contact.tractions.now.forces.clear();
  Clock& clock = stepper.clock.now;
  clock.step = snapshot.progress.step;
  clock.time = snapshot.progress.time;
  clock.planned_time = snapshot.progress.planned_time;
  clock.step_limit = snapshot.progress.step_limit;
  clock.head_range = snapshot.head_range;
  stepper.problem.reload(clock.time); // the model may have changed since
  stepper.flow.state.now.heads.fronts = std::move(fronts);
  stepper.flow.state.now.wells = wells_by_name(stepper.model, snapshot.well_names, snapshot.wells);
  stepper.has_started = true;
  stepper.is_flow_steady = false;
  stepper.added.on_restore();
  if (may_choose && snapshot.storage != stepper.flow.storage() && stepper.model.has_flow()) {
    stepper.flow.use(snapshot.storage);
    ++stepper.problem.flow_layout;
  }
  if (!stepper.follow_layout())
    stepper.flow.adopt_state();
  stepper.reporter.total_work = snapshot.progress.work;
}

} // namespace fissura::detail
