#include <fissura/discretization/mechanics/construction.h>

#include <fissura/discretization/mechanics/springs.h>

namespace fissura::detail {
namespace {

/// Calls visit(spring, places), with the place in SolidHistory::spring_rests of each of its nodes.
template <int dim, class Visitor>
void for_each_spring_rest(const DiscreteModel<dim>& problem, Visitor visit) {
  const Mesh<dim>& mesh = problem.mesh;
  const int n = n_simplex_nodes(dim, mesh.order);
  std::vector<Index> side_at(mesh.trace_layout.n_local(), no_index);
  for (Index c = 0; c < count(mesh.rock); ++c) {
    const auto sides = mesh.corner_order(mesh.rock[c].nodes);
    for (int k = 0; k <= dim && !problem.materials.rock[c].is_excavated; ++k)
      side_at[mesh.rock[c].traces[sides[k]]] = c * (dim + 1) + k;
  }
  for (const Spring<dim>& spring : springs_of(problem))
    if (const Index side = side_at[spring.trace]; side != no_index) {
      const auto order = mesh.node_order(mesh.nodes_on(spring.nodes));
      std::array<Index, n_simplex_nodes(dim, 2)> places{};
      for (int k = 0; k < n; ++k)
        places[order[k]] = side * n + k;
      visit(spring, places);
    }
}

template <int dim, class Visitor>
void for_each_point_of(const DiscreteModel<dim>& problem, Medium medium, Index c, Visitor visit) {
  const std::size_t first =
      static_cast<std::size_t>(c) * n_history_points<dim>(medium, problem.mesh.order);
  const auto visit_point = [&](int k, const auto& point, const auto&) { visit(first + k, point); };
  if (medium == Medium::rock)
    for_each_history_point(problem.mesh, c, problem.materials.rock[c], visit_point);
  else
    for_each_history_point(problem.mesh, c, problem.materials.fractures[c], visit_point);
}

template <int dim>
Index n_cells_with_history(const DiscreteModel<dim>& problem, const SolidHistory<dim>& history,
                           Medium medium) {
  return count(history.locked_stress[static_cast<int>(medium)]) /
         n_history_points<dim>(medium, problem.mesh.order);
}

} // namespace

template <int dim>
Construction<dim>::Construction(const DiscreteModel<dim>& problem,
                                const NodalVectors<dim>& displacement,
                                const SolidHistory<dim>& history, bool may_stiffen)
    : problem_(problem), displacement_(displacement) {
  for (const Medium medium : {Medium::rock, Medium::fracture}) {
    const int m = static_cast<int>(medium);
    elastic_stresses_[m].resize(may_stiffen ? history.locked_stress[m].size() : 0);
    for (Index c = 0; c < n_cells_with_history(problem, history, medium); ++c) {
      cells_[m].push_back(cell_of(medium, c));
      if (may_stiffen)
        for_each_elastic_stress(medium, c, [&](std::size_t i, const SymTensor<3>& stress) {
          elastic_stresses_[m][i] = stress;
        });
    }
  }
  collectively(problem.mesh.comm, [&] {
    for (const Spring<dim>& spring : springs_of(problem))
      springs_[spring.trace] = spring.stiffness;
  });
}

template <int dim>
auto Construction<dim>::cell_of(Medium medium, Index cell) const -> Cell {
  const CellProperties<dim>& p = problem_.materials.of(medium, cell);
  const Index fill = !problem_.materials.is_fill(medium, cell) ? no_index
                     : medium == Medium::rock                  ? problem_.excavation.fills[cell]
                                                               : 0;
  return {p.is_excavated, fill, p.lambda + 2 * p.mu / 3, p.mu};
}

template <int dim>
template <class Visitor>
void Construction<dim>::for_each_elastic_stress(Medium medium, Index cell, Visitor visit) const {
  const CellProperties<dim>& p = problem_.materials.of(medium, cell);
  const SymTensor<3> relieved = problem_.materials.relieved_stress(medium, cell);
  for_each_point_of(problem_, medium, cell, [&](std::size_t i, const auto& point) {
    visit(i, p.stress_in_world(point.strain(displacement_), problem_.mesh.frame) - relieved);
  });
}

template <int dim>
void Construction<dim>::carry_over(Medium medium, Index cell, SolidHistory<dim>& history,
                                   Deformation& deformation) const {
  const int m = static_cast<int>(medium);
  const Cell before = cells_[m][cell], now = cell_of(medium, cell);
  std::vector<SymTensor<3>>& locked = history.locked_stress[m];
  if (now.is_excavated || now.shear_modulus == 0)
    return;
  if (before.is_excavated || before.fill != now.fill) {
    for_each_elastic_stress(medium, cell, [&](std::size_t i, const SymTensor<3>& stress) {
      locked[i] = -stress;
      if (medium == Medium::rock && !history.plastic_strain.empty())
        history.plastic_strain[i] = 0;
    });
    double gain = 0;
    for_each_point_of(problem_, medium, cell, [&](std::size_t, const auto& point) {
      gain += point.volume * point.volume_strain(displacement_);
    });
    (medium == Medium::rock ? deformation.rock_volume_strain
                            : deformation.fracture_volume_strain)[cell] =
        gain / problem_.volume(medium, cell);
    return;
  }
  if (elastic_stresses_[m].empty() ||
      (now.bulk_modulus == before.bulk_modulus && now.shear_modulus == before.shear_modulus))
    return;
  const auto softened = [&](const SymTensor<3>& stress) {
    const SymTensor<3> deviator = dealii::deviator(stress);
    return SymTensor<3>(std::min(1.0, now.shear_modulus / before.shear_modulus) * deviator +
                        std::min(1.0, now.bulk_modulus / before.bulk_modulus) *
                            (stress - deviator));
  };
  const bool stiffens =
      now.bulk_modulus > before.bulk_modulus || now.shear_modulus > before.shear_modulus;
  for_each_elastic_stress(medium, cell, [&](std::size_t i, const SymTensor<3>& stress) {
    locked[i] = stiffens ? SymTensor<3>(softened(locked[i] + elastic_stresses_[m][i]) - stress)
                         : softened(locked[i]);
  });
}

template <int dim>
void Construction<dim>::carry_over(SolidHistory<dim>& history, Deformation& deformation) const {
  for (const Medium medium : {Medium::rock, Medium::fracture})
    for (Index c = 0; c < count(cells_[static_cast<int>(medium)]); ++c)
      carry_over(medium, c, history, deformation);
  collectively(problem_.mesh.comm, [&] {
    if (history.spring_rests.empty())
      return;
    for_each_spring_rest(problem_, [&](const Spring<dim>& spring, const auto& places) {
      const auto before = springs_.find(spring.trace);
      const double kept = before == springs_.end() ? 0 : before->second / spring.stiffness;
      const auto nodes = problem_.mesh.nodes_on(spring.nodes);
      for (int a = 0; a < nodes.size() && kept < 1; ++a) {
        double& rest = history.spring_rests[places[a]];
        rest += (1 - kept) * (displacement_[nodes[a]] * spring.normal - rest);
      }
    });
  });
}

template <int dim>
void Construction<dim>::for_each_rest_force(
    const DiscreteModel<dim>& problem, const SolidHistory<dim>& history,
    const std::function<void(Index, Index, const Vec<dim>&)>& visit) {
  if (history.spring_rests.empty())
    return;
  for_each_spring_rest(problem, [&](const Spring<dim>& spring, const auto& places) {
    const auto nodes = problem.mesh.nodes_on(spring.nodes);
    spring.for_each_block(problem.mesh, [&](int a, int b, const auto& block) {
      visit(spring.entry, nodes[a], block * spring.normal * history.spring_rests[places[b]]);
    });
  });
}

template <int dim>
void Construction<dim>::add_forces(const DiscreteModel<dim>& problem,
                                   const SolidHistory<dim>& history, NodalVectors<dim>& forces) {
  for_each_rest_force(problem, history,
                      [&](Index, Index node, const Vec<dim>& force) { forces[node] += force; });
  for (const Medium medium : {Medium::rock, Medium::fracture}) {
    const std::vector<SymTensor<3>>& locked = history.locked_stress[static_cast<int>(medium)];
    const int n = n_history_points<dim>(medium, problem.mesh.order);
    for (Index c = 0; c < n_cells_with_history(problem, history, medium); ++c) {
      const SymTensor<3>* own = &locked[static_cast<std::size_t>(c) * n];
      if (problem.materials.of(medium, c).is_excavated ||
          std::all_of(own, own + n,
                      [](const SymTensor<3>& stress) { return stress == SymTensor<3>(); }))
        continue;
      for_each_point_of(problem, medium, c, [&](std::size_t i, const auto& point) {
        point.add_forces(problem.mesh.frame.template to_mesh<dim>(locked[i]), forces);
      });
    }
  }
}

template class Construction<2>;
template class Construction<3>;

} // namespace fissura::detail
