#pragma once

#include <fissura/discretization/flow/flow_apertures.h>
#include <fissura/discretization/flow/flow_boundary.h>
#include <fissura/discretization/flow/raviart_thomas.h>
#include <fissura/discretization/spaces/p0_space.h>

#include <fissura/discretization/spaces/rt0_space.h>

namespace fissura {

/// Darcy flow and storage in rock and fractures, in mixed form. For the piezometric heads p and the
/// fluxes v of one implicit Euler step,
///
///     C p + Δt Dᵀv = f2,        −D p + E(u) v = f3.
///
/// Steady flow has Dᵀv = supply() in place of the first. A flux that a boundary condition gives,
/// zero by default, has a row of its own: 1 in E, nothing in D, and its value in f3. The solution
/// is that of HybridDarcy with Storage::consistent. All functions are collective.
template <int dim>
class MixedDarcy {
public:
  /// It refers to its arguments. Throws InputError if nothing determines the heads.
  MixedDarcy(const RT0Space<dim>& fluxes, const P0Space<dim>& heads,
             const DiscreteModel<dim>& problem)
      : fluxes_(fluxes), heads_(heads), problem_(problem), mesh_(problem.mesh),
        traces_(mesh_.trace_layout, 1, mesh_.comm), boundary_(problem, traces_) {
    refuse_what_it_lacks();
    boundary_.check_heads_are_determined({});
    update();
  }
  MixedDarcy(const MixedDarcy&) = delete;
  MixedDarcy& operator=(const MixedDarcy&) = delete;

  /// Evaluates the boundary conditions at the problem's present time.
  void update();

  /// C = diag(S · volume) [m²].
  RCP<Matrix> storage() const;

  /// D, with a row per flux. Dᵀv is the net outflow of each cell, walls included.
  RCP<Matrix> divergence() const;

  /// E(u): ∫ φ_i·K⁻¹φ_j, and the resistance of the walls [s/m²].
  RCP<Matrix> resistance(const Deformation& deformation) const;

  /// The sources of each cell, less its given outflows [m³/s].
  Vector supply() const;

  /// f2 = C_old p_old + Δt · supply. With deformation, subtract what the pores gain over the step.
  Vector mass_load(const Vector& old_heads, double step_size) const;

  /// f3: the given heads, negated, and the given outflows with what they cause.
  Vector flux_load(const Deformation& deformation) const;

private:
  static constexpr int n = dim + 1;
  using Term = typename RT0Space<dim>::Term;
  using ElementMatrix = std::array<std::array<double, n>, n>;

  struct Side {
    std::vector<Term> terms; ///< Without a given flux.
    GlobalIndex outlet = -1;
    bool has_head = false;
    double given = 0; ///< At an outlet: the head, or else the outflow.

    bool has_outflow() const { return outlet >= 0 && !has_head; }
    double given_outflow() const { return has_outflow() ? given : 0; }
  };

  /// Calls visit(medium, cell, sides) for the owned cells.
  template <class Visitor>
  void for_each_cell(Visitor visit) const {
    collectively(mesh_.comm, [&] {
      for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c)
        visit(Medium::rock, c, sides_of(Medium::rock, c));
      for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
        visit(Medium::fracture, c, sides_of(Medium::fracture, c));
    });
  }

  template <std::size_t m>
  static ElementMatrix mass_matrix(const std::array<Vec<dim>, m>& corners,
                                   const SymTensor<dim>& conductivity) {
    const auto entries = detail::MixedElement<m>::mass_matrix(corners, conductivity);
    ElementMatrix mass{};
    for (std::size_t i = 0; i < m; ++i)
      std::copy_n(entries[i].begin(), m, mass[i].begin());
    return mass;
  }

  /// Collective; see FlowApertures.
  std::vector<double> flow_apertures(const Deformation& deformation) const {
    detail::FlowApertures<dim> apertures(problem_);
    apertures.update(deformation);
    return apertures.values();
  }

  void refuse_what_it_lacks() const {
    const Model& model = problem_.model;
    bool lacks = model.outlet_names().size() > model.boundaries.size();
    for (const auto& entry : model.boundaries)
      lacks |= entry.seeps() || entry.leakage.is_set();
    for (const auto& entry : model.fractures)
      lacks |= entry.blocks_crossings.value_or(false);
    if (lacks)
      throw InputError("MixedDarcy has no wells, excavation, seepage, leakage or barriers that "
                       "block crossings. Take HybridDarcy.");
  }

  std::array<Side, n> sides_of(Medium medium, Index cell) const;
  ElementMatrix resistance_of(Medium medium, Index cell, const Deformation& deformation,
                              const std::vector<double>& apertures) const;

  const RT0Space<dim>& fluxes_;
  const P0Space<dim>& heads_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  detail::DistributedSpace traces_;
  detail::FlowBoundary<dim> boundary_;
  std::vector<double> given_; ///< By local trace; see Side.
};

template <int dim>
void MixedDarcy<dim>::update() {
  given_.assign(mesh_.trace_layout.n_local(), 0);
  boundary_.update(given_);
  for (const auto& patch : boundary_.patches())
    given_[patch.trace] += patch.outflow;
  traces_.update_ghosts(given_);
}

template <int dim>
auto MixedDarcy<dim>::sides_of(Medium medium, Index cell) const -> std::array<Side, n> {
  std::array<Side, n> sides;
  for (int i = 0; i < n; ++i) {
    Side& side = sides[i];
    side.terms = fluxes_.unknowns_of(medium, cell, i);
    if (!fluxes_.is_outlet(medium, cell, i))
      continue;
    const Index trace = medium == Medium::rock ? mesh_.rock[cell].traces[i]
                        : i < dim              ? mesh_.edges[mesh_.fractures[cell].edges[i]].trace
                                               : mesh_.fractures[cell].trace;
    side.outlet = side.terms[0].unknown;
    side.has_head = boundary_.has_head(trace);
    side.given = given_[trace];
    if (!side.has_head)
      side.terms.erase(side.terms.begin());
  }
  return sides;
}

template <int dim>
auto MixedDarcy<dim>::resistance_of(Medium medium, Index cell, const Deformation& deformation,
                                    const std::vector<double>& apertures) const -> ElementMatrix {
  const CellMaterials<dim>& materials = problem_.materials;
  if (medium == Medium::fracture)
    return mass_matrix(
        mesh_.corners(mesh_.fractures[cell].nodes),
        dealii::unit_symmetric_tensor<dim>() *
            materials.hydraulics(cell, apertures[cell], deformation.fracture_volume_strain[cell])
                .transmissivity());
  ElementMatrix mass = mass_matrix(mesh_.corners(mesh_.rock[cell].nodes),
                                   materials.rock_conductivity(cell, deformation));
  for (int i = 0; i < n; ++i)
    if (const Index f = mesh_.rock[cell].fractures[i]; f != no_index)
      mass[i][i] += materials.hydraulics(f, deformation)
                        .wall_resistance(mesh_.shape(mesh_.fractures[f]).measure);
  return mass;
}

template <int dim>
RCP<Matrix> MixedDarcy<dim>::storage() const {
  std::vector<MatrixEntry> listed;
  for_each_cell([&](Medium medium, Index c, const auto& /*sides*/) {
    const GlobalIndex head = heads_.unknown_of(medium, c);
    listed.push_back(
        {head, head, problem_.volume(medium, c) * problem_.materials.of(medium, c).storativity});
  });
  return assemble_matrix(heads_.map(), heads_.map(), std::move(listed));
}

template <int dim>
RCP<Matrix> MixedDarcy<dim>::divergence() const {
  std::vector<MatrixEntry> listed;
  for_each_cell([&](Medium medium, Index c, const auto& sides) {
    for (int i = 0; i < n; ++i)
      for (const auto& [unknown, sign] : sides[i].terms) {
        listed.push_back({unknown, heads_.unknown_of(medium, c), sign});
        if (medium == Medium::rock && mesh_.rock[c].fractures[i] != no_index)
          listed.push_back(
              {unknown, heads_.unknown_of(Medium::fracture, mesh_.rock[c].fractures[i]), -sign});
      }
  });
  return assemble_matrix(fluxes_.map(), heads_.map(), std::move(listed));
}

template <int dim>
RCP<Matrix> MixedDarcy<dim>::resistance(const Deformation& deformation) const {
  const std::vector<double> apertures = flow_apertures(deformation);
  std::vector<MatrixEntry> listed;
  for_each_cell([&](Medium medium, Index c, const auto& sides) {
    const ElementMatrix element = resistance_of(medium, c, deformation, apertures);
    for (int i = 0; i < n; ++i) {
      if (sides[i].has_outflow())
        listed.push_back({sides[i].outlet, sides[i].outlet, 1});
      for (const Term& row : sides[i].terms)
        for (int j = 0; j < n; ++j)
          for (const Term& column : sides[j].terms)
            listed.push_back({row.unknown, column.unknown, row.sign * column.sign * element[i][j]});
    }
  });
  return assemble_matrix(fluxes_.map(), fluxes_.map(), std::move(listed));
}

template <int dim>
Vector MixedDarcy<dim>::supply() const {
  std::vector<MatrixEntry> listed;
  for_each_cell([&](Medium medium, Index c, const auto& sides) {
    double rate = problem_.volume(medium, c) * problem_.materials.of(medium, c).source;
    for (const Side& side : sides)
      rate -= side.given_outflow();
    listed.push_back({heads_.unknown_of(medium, c), 0, rate});
  });
  return assemble_vector(heads_.map(), std::move(listed));
}

template <int dim>
Vector MixedDarcy<dim>::mass_load(const Vector& old_heads, double step_size) const {
  Vector load = supply();
  storage()->apply(old_heads, load, Teuchos::NO_TRANS, 1, step_size);
  for_each_cell([&](Medium medium, Index c, const auto& /*sides*/) {
    const Index i = heads_.map()->getLocalElement(heads_.unknown_of(medium, c));
    entries(load)[i] -= problem_.volume(medium, c) *
                        problem_.materials.gained_storage(medium, c, entries(old_heads)[i], 0);
  });
  return load;
}

template <int dim>
Vector MixedDarcy<dim>::flux_load(const Deformation& deformation) const {
  const std::vector<double> apertures = flow_apertures(deformation);
  std::vector<MatrixEntry> listed;
  for_each_cell([&](Medium medium, Index c, const auto& sides) {
    for (int j = 0; j < n; ++j) {
      if (sides[j].given == 0)
        continue;
      listed.push_back({sides[j].outlet, 0, sides[j].has_head ? -sides[j].given : sides[j].given});
      const ElementMatrix element = resistance_of(medium, c, deformation, apertures);
      for (int i = 0; i < n; ++i)
        for (const auto& [unknown, sign] : sides[i].terms)
          listed.push_back({unknown, 0, -sign * element[i][j] * sides[j].given_outflow()});
    }
  });
  return assemble_vector(fluxes_.map(), std::move(listed));
}

} // namespace fissura
