#pragma once

#include <fissura/base/errors.h>
#include <fissura/simulation/stepper.h>

#include <unordered_map>

namespace fissura::detail {

template <int dim>
Snapshot take_snapshot(const Stepper<dim>& stepper) {
  using Entity = Snapshot::Entity;
  const Mesh<dim>& mesh = *stepper.mesh;
  const FlowState& flow = stepper.flow.state.now;
  Snapshot snapshot;
  const auto list_shared = [&](Entity entity, Index n_rows) {
    Snapshot::Table& table = snapshot.tables[entity];
    table.keys.resize(n_rows);
    std::iota(table.keys.begin(), table.keys.end(), 0);
    table.n_owned = rank_in(mesh.comm) == 0 ? n_rows : 0;
  };
  const auto list_cells = [&](Entity entity, const auto& cells, const IndexLayout& layout) {
    Snapshot::Table& table = snapshot.tables[entity];
    for (const auto& cell : cells)
      table.keys.push_back(cell.tag.number);
    table.n_owned = layout.n_owned;
  };
  list_shared(Entity::run, 1);
  list_shared(Entity::well, count(flow.wells));
  for (Index i = 0; i < count(flow.wells); ++i)
    snapshot.well_names.push_back(stepper.model.wells[i].name);
  list_cells(Entity::rock_cell, mesh.rock, mesh.rock_layout);
  list_cells(Entity::fracture_cell, mesh.fractures, mesh.fracture_layout);
  Snapshot::Table& fronts = snapshot.tables[Entity::thin_front];
  for (const ThinFront& front : flow.heads.fronts) {
    const Index c = front.side / (dim + 1);
    fronts.keys.push_back(mesh.rock[c].tag.number);
    fronts.n_owned += mesh.rock_layout.owns(c) ? 1 : 0;
  }
  stepper.state.save(snapshot);
  return snapshot;
}

/// Calls visit(cell, row) for each row of the table that belongs to one of the cells, in their
/// order.
template <class Cell, class Visitor>
void for_each_row(const Snapshot::Table& table, const std::vector<Cell>& cells, Visitor visit) {
  std::unordered_multimap<GlobalIndex, Index> rows_of(table.keys.size());
  for (Index row = 0; row < count(table.keys); ++row)
    rows_of.emplace(table.keys[row], row);
  for (Index c = 0; c < count(cells); ++c)
    for (auto [at, end] = rows_of.equal_range(cells[c].tag.number); at != end; ++at)
      visit(c, at->second);
}

/// Finds the row of each local entity. The `fronts` get one entry for each of theirs.
template <int dim>
State::Rows match_rows(const Snapshot& snapshot, const Mesh<dim>& mesh, const Model& model,
                       std::vector<ThinFront>& fronts) {
  using Entity = Snapshot::Entity;
  State::Rows rows{{Entity::run, {0}}, {Entity::well, {}}, {Entity::thin_front, {}}};
  const std::vector<std::string>& names = snapshot.well_names;
  if (snapshot.tables.at(Entity::run).keys.size() != 1 ||
      snapshot.tables.at(Entity::well).keys.size() != names.size())
    throw InputError("The saved state is damaged: its run or its wells have too few or many rows.");
  for (const Well& well : model.wells) {
    const auto at = std::find(names.begin(), names.end(), well.name);
    rows[Entity::well].push_back(at == names.end() ? no_index : at - names.begin());
  }
  const auto match_cells = [&](Entity entity, const auto& cells) {
    std::vector<Index>& found = rows[entity] = std::vector<Index>(cells.size(), no_index);
    for_each_row(snapshot.tables.at(entity), cells, [&](Index c, Index row) { found[c] = row; });
    if (std::count(found.begin(), found.end(), no_index) > 0)
      throw InputError("The saved state lacks cells: it is of another mesh or partition.");
  };
  match_cells(Entity::rock_cell, mesh.rock);
  match_cells(Entity::fracture_cell, mesh.fractures);
  for_each_row(snapshot.tables.at(Entity::thin_front), mesh.rock, [&](Index c, Index row) {
    fronts.push_back({c * (dim + 1), {}, 0});
    rows[Entity::thin_front].push_back(row);
  });
  return rows;
}

template <int dim>
void restore_snapshot(const Snapshot& snapshot, Stepper<dim>& stepper) {
  // A change of the model may have given the saved run a history that this model has no cause for.
  if (const auto rock = snapshot.tables.find(Snapshot::Entity::rock_cell);
      rock != snapshot.tables.end())
    if (any_rank(rock->second.fields.count("locked_stress") > 0, stepper.mesh->comm))
      stepper.keep_stresses();
  State::Rows rows;
  std::vector<ThinFront> fronts;
  collectively(stepper.mesh->comm, [&] {
    stepper.state.check(snapshot);
    rows = match_rows(snapshot, *stepper.mesh, stepper.model, fronts);
  });
  FlowState& flow = stepper.flow.state.now;
  flow.heads.fronts = std::move(fronts);
  flow.wells.assign(stepper.model.wells.size(), {});
  stepper.state.load(snapshot, rows);
  // Only now are the fronts' sides known, by which their rows must be ordered.
  std::vector<std::pair<Index, Index>> by_side;
  std::vector<Index>& front_rows = rows[Snapshot::Entity::thin_front];
  by_side.reserve(front_rows.size());
  for (Index i = 0; i < count(front_rows); ++i)
    by_side.emplace_back(flow.heads.fronts[i].side, front_rows[i]);
  std::sort(by_side.begin(), by_side.end());
  for (Index i = 0; i < count(front_rows); ++i)
    front_rows[i] = by_side[i].second;
  stepper.state.load(snapshot, rows);

  stepper.contact.tractions.now.forces.clear();
  stepper.problem.reload(stepper.clock.now.time); // the model may have changed since
  stepper.has_started = true;
  stepper.unreported.reset();
  stepper.is_flow_steady = false;
  stepper.added.on_restore();
  if (!stepper.follow_layout())
    stepper.flow.adopt_state();
  if (stepper.model.has_flow())
    stepper.flow.darcy().find_transmissivities(stepper.mechanics.state.now.deformation, flow);
}

} // namespace fissura::detail
