#pragma once

#include <fissura/discretization/mechanics/contact_tractions.h>
#include <fissura/simulation/mechanics_state.h>
#include <fissura/simulation/state.h>

namespace fissura::detail {

/// The displacements on simplices that share their vertices: corner by corner, then the midside
/// nodes of each simplex.
template <int dim, std::size_t n>
void visit_displacements(const Mesh<dim>& mesh,
                         std::initializer_list<std::array<Index, n>> simplices,
                         NodalVectors<dim>& displacement, State::Row& row) {
  const auto visit = [&](Index node) {
    for (int d = 0; d < dim; ++d)
      row(displacement[node][d]);
  };
  for (const int k : mesh.corner_order(*simplices.begin()))
    for (const auto& corners : simplices)
      visit(corners[k]);
  if (mesh.order == 1)
    return;
  for (const auto& corners : simplices) {
    const auto nodes = mesh.nodes_on(corners);
    for (const int k : mesh.node_order(nodes))
      if (k >= count(corners))
        visit(nodes[k]);
  }
}

template <int dim>
void declare_mechanics(State& state, Stepped<MechanicsState<dim>>& mechanics,
                       const Mesh<dim>& mesh) {
  using Now = MechanicsState<dim>;
  constexpr auto rock = Snapshot::Entity::rock_cell, fracture = Snapshot::Entity::fracture_cell;
  state.declare(mechanics, {rock, "displacement", dim * n_simplex_nodes(dim + 1, mesh.order)},
                [&mesh](Now& now, Index c, State::Row& row) {
                  visit_displacements<dim, dim + 1>(mesh, {mesh.rock[c].nodes}, now.displacement,
                                                    row);
                });
  state.declare(mechanics, {fracture, "displacement", 3 * dim * n_simplex_nodes(dim, mesh.order)},
                [&mesh](Now& now, Index c, State::Row& row) {
                  const auto& cell = mesh.fractures[c];
                  visit_displacements<dim, dim>(mesh, {cell.nodes, cell.walls[0], cell.walls[1]},
                                                now.displacement, row);
                });
  const auto declare = [&](Snapshot::Entity entity, const char* name, auto member,
                           bool stores_fluid = false) {
    state.declare(
        mechanics, stores_fluid ? FieldSpec{entity, name}.integrated() : FieldSpec{entity, name},
        [member](Now& now, Index c, State::Row& row) { row((now.deformation.*member)[c]); });
  };
  declare(rock, "volume_strain", &Deformation::rock_volume_strain, true);
  declare(fracture, "volume_strain", &Deformation::fracture_volume_strain, true);
  declare(fracture, "aperture", &Deformation::aperture);
  declare(fracture, "contact_pressure", &Deformation::contact_pressure);
  declare(fracture, "closed", &Deformation::closed);
  declare(fracture, "sliding", &Deformation::sliding);
}

/// The forces are left out: the cells' tractions are a close enough start for the next solve.
/// It gives the tractions a history, or takes it away, as `has_history` says.
template <int dim>
void declare_contact(State& state, Stepped<ContactTractions<dim>>& tractions, const Mesh<dim>& mesh,
                     bool has_history) {
  using Now = ContactTractions<dim>;
  constexpr auto fracture = Snapshot::Entity::fracture_cell;
  const int n_nodes = n_simplex_nodes(dim, mesh.order);
  state.declare(tractions, {fracture, "shear_traction", dim},
                [](Now& now, Index c, State::Row& row) {
                  for (int d = 0; d < dim; ++d)
                    row(now.shear[c][d]);
                });
  state.declare(tractions, {fracture, "initial_contact_pressure", n_nodes},
                [n_nodes](Now& now, Index c, State::Row& row) {
                  for (int k = 0; k < n_nodes; ++k)
                    row(now.initial_pressure[c][k]);
                });

  const int n_histories = has_history ? n_nodes : 0;
  tractions.now.history.resize(mesh.fractures.size() * n_histories);
  state.declare(
      tractions,
      {fracture, "interface_history", n_histories * count(InterfaceLaw::History()), {}, 0},
      [n_nodes](Now& now, Index c, State::Row& row) {
        for (int k = 0; k < n_nodes; ++k)
          for (double& number : now.history[c * n_nodes + k])
            row(number);
      });
}

} // namespace fissura::detail
