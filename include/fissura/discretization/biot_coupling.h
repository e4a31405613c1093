#pragma once

#include <fissura/base/sparse_blocks.h>
#include <fissura/discretization/mechanics/elasticity.h>
#include <fissura/discretization/spaces/p0_space.h>

namespace fissura {

/// Biot's coupling of the displacement and the head, in the rock and in the layers of fractures:
///
///     B_cj = ∫_c α div z_j.
///
/// Heads h load the solid with ρg Bᵀ(h − h_ref), and a cell's pores gain the volume Bx + b0. It
/// gives B as a matrix, and applies it without one. All that returns a matrix or a vector is
/// collective.
template <int dim>
class BiotCoupling {
public:
  /// It refers to its arguments, and follows the present materials and Dirichlet conditions.
  BiotCoupling(const Elasticity<dim>& elasticity, const P0Space<dim>& heads)
      : elasticity_(elasticity), heads_(heads), problem_(elasticity.problem()) {}

  /// B, from the unknowns of the elasticity to the cells [m³ per m].
  RCP<Matrix> matrix() const;

  /// b0: the volume that the prescribed displacements give each cell's pores [m³].
  Vector prescribed_volumes() const;

  /// h_ref: the piezometric heads that cause no stress.
  Vector reference_heads() const {
    return by_cell([](const CellProperties<dim>& cell, double) { return cell.reference_head; });
  }

  /// The β = ρg α² / 2(λ + μ) of the fixed-stress splitting. It is 0 in a bare fracture.
  Stabilization stabilization() const;

  /// C_β = diag(β · volume).
  RCP<Matrix> stabilization_matrix() const {
    return diagonal_matrix(by_cell(
        [&](const CellProperties<dim>& cell, double volume) { return volume * beta_of(cell); }));
  }

  /// Adds ρg Bᵀ(h − h_ref), and the forces of any free strain. The forces are complete at the owned
  /// nodes.
  void add_forces(const Heads& heads, NodalVectors<dim>& forces) const;

  /// Sets the volume strains and the apertures of all local cells, and the stresses if it needs
  /// them.
  [[gnu::flatten]] void deform(const NodalVectors<dim>& u, Deformation& deformation) const;

private:
  [[gnu::noinline]] void find_stresses(const NodalVectors<dim>& u, Deformation& deformation) const;
  template <bool expands>
  [[gnu::noinline, gnu::flatten]] void add_pushes(const Heads& heads,
                                                  NodalVectors<dim>& forces) const;
  /// Quadratic displacements feel the pressure of still water within a cell. This ends it at the
  /// table.
  void add_dry_pushes(const Heads& heads, NodalVectors<dim>& forces) const;

  /// Whether each rock cell has one quadrature point, and none is excavated.
  bool is_plain() const { return problem_.mesh.order == 1 && problem_.excavation.rock.empty(); }

  /// Calls visit(point, cell) for the local cells of such rock. The other cases would slow the
  /// loop.
  template <class Visitor>
  void for_each_linear_cell(Visitor visit) const {
    const Mesh<dim>& mesh = problem_.mesh;
    for (Index c = 0, n = count(mesh.rock); c < n; ++c)
      visit(detail::rock_point<1>(mesh, c, {}, 1), c);
  }

  /// Calls visit(point, properties, medium, cell) for the local cells, or only the owned ones.
  template <class Visitor>
  void for_each_point(bool with_ghosts, Visitor visit) const {
    const auto visit_cells = [&](const auto& cells, const IndexLayout& layout, Medium medium) {
      for (Index c = 0; c < (with_ghosts ? layout.n_local() : layout.n_owned); ++c)
        if (!cells[c].is_excavated)
          elasticity_.space().for_each_point(
              c, cells[c], detail::Integrand::linear_in_strain,
              [&](const auto& point) { visit(point, cells[c], medium, c); });
    };
    if (with_ghosts && is_plain())
      for_each_linear_cell([&, cells = problem_.materials.rock.data(),
                            last = count(problem_.mesh.rock) - 1](const auto& point, Index c) {
        __builtin_prefetch(&cells[std::min(c + 16, last)].biot);
        __builtin_prefetch(&cells[std::min(c + 16, last)].reference_head);
        visit(point, cells[c], Medium::rock, c);
      });
    else
      visit_cells(problem_.materials.rock, problem_.mesh.rock_layout, Medium::rock);
    visit_cells(problem_.materials.fractures, problem_.mesh.fracture_layout, Medium::fracture);
  }

  /// `value(properties, volume)` of each owned cell.
  template <class Function>
  Vector by_cell(Function value) const {
    const Mesh<dim>& mesh = problem_.mesh;
    Vector vector(heads_.map());
    double* next = entries(vector);
    for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
      *next++ = value(problem_.materials.rock[c], problem_.volume(Medium::rock, c));
    for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c)
      *next++ = value(problem_.materials.fractures[c], problem_.volume(Medium::fracture, c));
    return vector;
  }

  double beta_of(const CellProperties<dim>& cell) const {
    return cell.mu > 0 && !cell.is_excavated ? problem_.model.specific_weight() * cell.biot *
                                                   cell.biot / (2 * (cell.lambda + cell.mu))
                                             : 0;
  }

  const Elasticity<dim>& elasticity_;
  const P0Space<dim>& heads_;
  const DiscreteModel<dim>& problem_;
};

template <int dim>
RCP<Matrix> BiotCoupling<dim>::matrix() const {
  const Map& numbers = *elasticity_.space().local_map();
  std::vector<MatrixEntry> listed;
  for_each_point(false, [&](const auto& point, const auto& cell, Medium medium, Index c) {
    for (int a = 0; a < count(point.nodes); ++a) {
      const Vec<dim> row = elasticity_.dirichlet().to_unknowns(
          point.nodes[a], point.volume * cell.biot * point.gradients[a]);
      for (int d = 0; d < dim; ++d)
        listed.push_back({heads_.unknown_of(medium, c),
                          numbers.getGlobalElement(point.nodes[a] * dim + d), row[d]});
    }
  });
  return assemble_matrix(heads_.map(), elasticity_.space().map(), std::move(listed));
}

template <int dim>
Vector BiotCoupling<dim>::prescribed_volumes() const {
  std::vector<MatrixEntry> listed;
  for_each_point(false, [&](const auto& point, const auto& cell, Medium medium, Index c) {
    for (int a = 0; a < count(point.nodes); ++a)
      if (const auto* condition = elasticity_.dirichlet().at(point.nodes[a]))
        listed.push_back(
            {heads_.unknown_of(medium, c), 0,
             point.volume * cell.biot * (point.gradients[a] * condition->displacement)});
  });
  return assemble_vector(heads_.map(), std::move(listed));
}

template <int dim>
Stabilization BiotCoupling<dim>::stabilization() const {
  const auto of_cells = [&](const auto& cells) {
    std::vector<double> beta(cells.size());
    std::transform(cells.begin(), cells.end(), beta.begin(),
                   [&](const auto& cell) { return beta_of(cell); });
    return beta;
  };
  return {of_cells(problem_.materials.rock), of_cells(problem_.materials.fractures)};
}

template <int dim>
void BiotCoupling<dim>::add_forces(const Heads& heads, NodalVectors<dim>& forces) const {
  if (problem_.materials.influence.free_strain.rock.empty())
    add_pushes<false>(heads, forces);
  else
    add_pushes<true>(heads, forces);
  if (problem_.materials.has_water_table() && problem_.mesh.order == 2 &&
      problem_.model.has_hydrostatic_cells())
    add_dry_pushes(heads, forces);
}

template <int dim>
template <bool expands>
void BiotCoupling<dim>::add_pushes(const Heads& heads, NodalVectors<dim>& forces) const {
  const double weight = problem_.model.specific_weight();
  const bool has_table = problem_.materials.has_water_table();
  const CellValues& strains = problem_.materials.influence.free_strain;
  for_each_point(true, [&](const auto& point, const auto& cell, Medium medium, Index c) {
    const double given = (medium == Medium::rock ? heads.rock : heads.fractures)[c];
    const double head = has_table ? cell.true_head(given) : given;
    const double push =
        point.volume *
        (weight * cell.biot * (head - cell.reference_head) +
         (!expands || cell.anisotropy ? 0
                                      : (3 * cell.lambda + 2 * cell.mu) * strains.of(medium, c)));
    for (int a = 0; a < count(point.nodes); ++a)
      forces[point.nodes[a]] += push * point.gradients[a];
    if (!expands || !cell.anisotropy)
      return;
    const auto stress =
        problem_.mesh.frame.template to_mesh<dim>(problem_.materials.relieved_stress(medium, c));
    for (int a = 0; a < count(point.nodes); ++a)
      forces[point.nodes[a]] += point.volume * (stress * point.gradients[a]);
  });
}

template <int dim>
void BiotCoupling<dim>::add_dry_pushes(const Heads& heads, NodalVectors<dim>& forces) const {
  const Mesh<dim>& mesh = problem_.mesh;
  const Vec<dim> up = mesh.frame.template to_mesh<dim>(problem_.model.up(mesh.frame));
  const auto add_cell = [&](Medium medium, Index c, const auto& cell, const auto& p, double head) {
    if (p.is_excavated || p.biot == 0 ||
        head > p.lowest_head + detail::longest_edge(mesh.corners(cell.nodes)) ||
        problem_.materials.initial_stress(medium, c).refers_to_initial_head())
      return;
    const Vec<dim> centre = centroid(mesh.corners(cell.nodes));
    detail::for_each_history_point(mesh, c, p, [&](int, const auto& point, const Vec<dim>& x) {
      const double gain = std::max(head, p.lowest_head + up * (x - centre)) - p.true_head(head);
      for (int a = 0; a < count(point.nodes); ++a)
        forces[point.nodes[a]] +=
            point.volume * problem_.model.specific_weight() * p.biot * gain * point.gradients[a];
    });
  };
  for (Index c = 0; c < count(mesh.rock); ++c)
    add_cell(Medium::rock, c, mesh.rock[c], problem_.materials.rock[c], heads.rock[c]);
  for (Index c = 0; c < count(mesh.fractures); ++c)
    if (!problem_.materials.fractures[c].is_bare)
      add_cell(Medium::fracture, c, mesh.fractures[c], problem_.materials.fractures[c],
               heads.fractures[c]);
}

template <int dim>
void BiotCoupling<dim>::deform(const NodalVectors<dim>& u, Deformation& deformation) const {
  const Mesh<dim>& mesh = problem_.mesh;
  const auto mean_over = [&](Index c, const auto& cell) {
    if (cell.is_excavated)
      return 0.0;
    double change = 0, volume = 0;
    elasticity_.space().for_each_point(c, cell, detail::Integrand::linear_in_strain,
                                       [&](const auto& point) {
                                         change += point.volume * point.volume_strain(u);
                                         volume += point.volume;
                                       });
    return change / volume;
  };
  if (is_plain())
    for_each_linear_cell(
        [&, strains = deformation.rock_volume_strain.data()](const auto& point, Index c) {
          strains[c] = point.volume * point.volume_strain(u) / point.volume;
        });
  else
    for (Index c = 0; c < count(mesh.rock); ++c)
      deformation.rock_volume_strain[c] = mean_over(c, problem_.materials.rock[c]);
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    const auto& layer = problem_.materials.fractures[c];
    deformation.fracture_volume_strain[c] = mean_over(c, layer);
    deformation.aperture[c] =
        layer.width +
        (layer.is_excavated ? 0 : detail::wall_jump(mesh, c, u) * mesh.fractures[c].normal);
  }
  if (problem_.materials.rock_flow_depends_on_strain())
    find_stresses(u, deformation);
}

template <int dim>
void BiotCoupling<dim>::find_stresses(const NodalVectors<dim>& u, Deformation& deformation) const {
  deformation.mean_stress.clear();
  deformation.von_mises_stress.clear();
  for (Index c = 0; c < count(problem_.mesh.rock); ++c) {
    const CellProperties<dim>& p = problem_.materials.rock[c];
    const RockState state = rock_state(elasticity_.stress(Medium::rock, c, u), 0);
    deformation.mean_stress.push_back(state.mean_stress + p.biot *
                                                              problem_.model.specific_weight() *
                                                              (p.reference_head - p.elevation));
    deformation.von_mises_stress.push_back(state.von_mises_stress);
  }
}

extern template class BiotCoupling<2>;
extern template class BiotCoupling<3>;

} // namespace fissura
