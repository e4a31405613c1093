#pragma once

#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/elasticity.h>
#include <fissura/discretization/raviart_thomas.h>
#include <fissura/mesh/point_location.h>

namespace fissura {

/// All unknowns at one time, by local entity.
template <int dim>
struct State {
  int step = 0;
  double time = 0;
  Heads heads;
  std::vector<double> traces;                    ///< Piezometric heads.
  std::vector<std::array<double, 2>> wall_heads; ///< In the rock at each wall of a fracture cell.
  std::vector<Vec<dim>> displacement;            ///< By node, in the mesh's axes.
  std::vector<double> contact_forces;            ///< By owned contact constraint.
  Deformation deformation;

  // For the choice of steps:
  Heads head_rates;             ///< Over the last step; of cells only.
  double planned_time = 0;      ///< The last planned end of a step that was reached.
  double step_limit = HUGE_VAL; ///< s
};

/// The wall of a fracture cell that a rock cell lies on.
template <int dim>
int wall_of(const Mesh<dim>& mesh, const typename Mesh<dim>::RockCell& cell, int side) {
  const auto& fracture = mesh.fractures[cell.fractures[side]];
  const Vec<dim> inward =
      mesh.nodes[cell.nodes[side]].position - mesh.nodes[fracture.nodes[0]].position;
  return inward * fracture.normal > 0 ? 0 : 1;
}

/// The fields of a state, in SI units and the user's coordinates. Arguments are local indices of
/// `mesh()`. It is a view, which follows the simulation that it came from.
template <int dim>
class Solution {
public:
  Solution(const DiscreteModel<dim>& problem, const State<dim>& state)
      : problem_(problem), state_(state) {}

  const Mesh<dim>& mesh() const { return problem_.mesh; }
  const Model& model() const { return problem_.model; }
  int step() const { return state_.step; }
  double time() const { return state_.time; }

  Vec<3> displacement(Index node) const { return mesh().frame.to_world(state_.displacement[node]); }

  double piezometric_head(Medium medium, Index cell) const {
    return (medium == Medium::rock ? state_.heads.rock : state_.heads.fractures)[cell];
  }

  double pressure_head(Medium medium, Index cell) const {
    return piezometric_head(medium, cell) - properties(medium, cell).elevation;
  }

  double pressure(Medium medium, Index cell) const {
    return model().specific_weight() * pressure_head(medium, cell);
  }

  /// The Darcy velocity at the centre. In a fracture it is the flux over the flow width.
  Vec<3> velocity(Medium medium, Index cell) const {
    return mesh().frame.to_world(medium == Medium::rock ? rock_velocity(cell)
                                                        : fracture_velocity(cell));
  }

  /// σ0 + Cε. In a fracture it is the layer's, without the contact pressure.
  SymTensor<3> effective_stress(Medium medium, Index cell) const {
    const auto& u = state_.displacement;
    const SymTensor<dim> strain = medium == Medium::rock
                                      ? rock_point(mesh(), cell).strain(u)
                                      : layer_strain(mesh(), cell, width(cell), u);
    return fissura::effective_stress(properties(medium, cell), strain, mesh().frame);
  }

  SymTensor<3> total_stress(Medium medium, Index cell) const {
    const auto& p = properties(medium, cell);
    const double excess = piezometric_head(medium, cell) - p.reference_head;
    return effective_stress(medium, cell) -
           p.biot * model().specific_weight() * excess * dealii::unit_symmetric_tensor<3>();
  }

  // Of a fracture cell:

  double width(Index cell) const { return problem_.materials.fractures[cell].width; }
  double aperture(Index cell) const { return state_.deformation.aperture[cell]; }
  double contact_pressure(Index cell) const { return state_.deformation.contact_pressure[cell]; }
  bool is_closed(Index cell) const { return state_.deformation.closed[cell] > 0.5; }
  Vec<3> normal(Index cell) const { return mesh().frame.to_world(mesh().fractures[cell].normal); }

  double conductivity(Index cell) const {
    return problem_.materials.hydraulics(cell, aperture(cell)).conductivity;
  }

  /// The tangential motion of the wall that normal() points to, relative to the other.
  Vec<3> slip(Index cell) const {
    const auto& fracture = mesh().fractures[cell];
    const Vec<dim> jump = wall_jump<dim>(fracture, state_.displacement);
    return mesh().frame.template to_world<dim>(jump - (jump * fracture.normal) * fracture.normal);
  }

  /// Interpolated at a point that this rank has located.
  Vec<3> displacement(Medium medium, const Location& at) const {
    Vec<3> sum;
    for (int k = 0; k < (medium == Medium::rock ? dim + 1 : dim); ++k)
      sum +=
          at.weights[k] * displacement(medium == Medium::rock ? mesh().rock[at.cell].nodes[k]
                                                              : mesh().fractures[at.cell].nodes[k]);
    return sum;
  }

private:
  const CellProperties<dim>& properties(Medium medium, Index cell) const {
    if (medium == Medium::rock)
      return problem_.materials.rock[cell];
    return problem_.materials.fractures[cell];
  }

  Vec<dim> rock_velocity(Index c) const {
    const auto& cell = mesh().rock[c];
    SideValues<dim + 1> heads{};
    for (int i = 0; i <= dim; ++i)
      heads[i] = cell.fractures[i] == no_index
                     ? state_.traces[cell.traces[i]]
                     : state_.wall_heads[cell.fractures[i]][wall_of(mesh(), cell, i)];
    return -(problem_.materials.rock[c].conductivity * head_gradient(mesh().shape(cell), heads));
  }

  Vec<dim> fracture_velocity(Index c) const {
    const auto& cell = mesh().fractures[c];
    SideValues<dim> heads{};
    for (int k = 0; k < dim; ++k)
      heads[k] = state_.traces[mesh().edges[cell.edges[k]].trace];
    return -conductivity(c) * head_gradient(mesh().shape(cell), heads);
  }

  const DiscreteModel<dim>& problem_;
  const State<dim>& state_;
};

} // namespace fissura
