#pragma once

#include <fissura/discretization/mechanics/contact_tractions.h>
#include <fissura/simulation/inelastic_solid.h>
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

/// States of releases without these have none of such a history.
template <int dim>
void declare_solid_history(State& state, InelasticSolid<dim>& solid, DiscreteModel<dim>& problem) {
  using Now = SolidHistory<dim>;
  using Row = State::Row;
  constexpr auto rock = Snapshot::Entity::rock_cell;
  const Mesh<dim>& mesh = problem.mesh;
  const auto declare = [&](const char* name, bool is_kept, int width, auto member) {
    state.declare(solid.history, {rock, name, is_kept ? width : 0, {}, 0},
                  [width, member](Now& now, Index c, Row& row) {
                    for (int k = 0; k < width; ++k)
                      row((now.*member)[static_cast<std::size_t>(c) * width + k]);
                  });
  };
  declare("plastic_strain", solid.has_plastic_strain, dim + 1, &Now::plastic_strain);
  declare("spring_rests", solid.has_rests, Construction<dim>::n_rests_per_cell(mesh.order),
          &Now::spring_rests);
  for (const Medium medium : {Medium::rock, Medium::fracture}) {
    const int n = n_history_points<dim>(medium, mesh.order);
    state.declare(
        solid.history,
        {medium == Medium::rock ? rock : Snapshot::Entity::fracture_cell,
         "locked_stress",
         solid.has_stresses ? 6 * n : 0,
         {},
         0},
        [medium, n](Now& now, Index c, Row& row) {
          for (int k = 0; k < 6 * n; ++k)
            row(now.locked_stress[static_cast<int>(medium)][static_cast<std::size_t>(c) * n + k / 6]
                    .access_raw_entry(k % 6));
        });
  }
  state.declare(
      solid.history,
      {rock, "origin", solid.has_origin ? dim * n_simplex_nodes(dim + 1, mesh.order) : 0, {}, 0},
      [&mesh](Now& now, Index c, Row& row) {
        visit_displacements<dim, dim + 1>(mesh, {mesh.rock[c].nodes}, now.origin, row);
      });
  state.declare(solid.history,
                {Snapshot::Entity::fracture_cell,
                 "origin",
                 solid.has_origin ? dim * n_simplex_nodes(dim, mesh.order) : 0,
                 {},
                 0},
                [&mesh](Now& now, Index c, Row& row) {
                  visit_displacements<dim, dim>(mesh, {mesh.fractures[c].nodes}, now.origin, row);
                });
  for (Index i = 0; i < count(solid.history.now.supports); ++i)
    state.declare(
        solid.history,
        {Snapshot::Entity::run, concat("support_", i), count(solid.history.now.supports[i]), {}, 0},
        [i](Now& now, Index, Row& row) {
          for (double& number : now.supports[i])
            row(number);
        });
  state.declare({rock, "dug_since", problem.model.has_excavation() ? 1 : 0, {}, HUGE_VAL},
                [&problem](Index c, Row& row) { row(problem.excavation.dug_since[c]); });
}

inline void declare_breakage(State& state, Breakage& breakage) {
  constexpr auto fracture = Snapshot::Entity::fracture_cell;
  const int n = breakage.n_nodes;
  state.declare({fracture, "damage", n, [](double d) { return d >= 0 && d <= 1; }, 0},
                [&breakage, n](Index c, State::Row& row) {
                  for (int k = 0; k < n; ++k)
                    row(breakage.damage[c * n + k]);
                });
  state.declare({fracture, "breakdown_head", std::min(n, 1), {}, HUGE_VAL},
                [&breakage](Index c, State::Row& row) { row(breakage.breakdown_heads[c]); });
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
