#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/elasticity.h>
#include <fissura/discretization/raviart_thomas.h>
#include <fissura/discretization/state.h>
#include <fissura/mesh/point_location.h>

namespace fissura {

/// What most of a fracture cell does. The numbers are those of the result files.
enum class ContactState {
  open = 0,
  stick = 1, ///< Closed, and not at a limit of friction; so also any closed cell without friction.
  slip = 2,
};

/// The fields of a state, in SI units and the user's coordinates. Arguments are local indices of
/// `mesh()`. It is a view, which follows the simulation that it came from.
template <int dim>
class Solution {
public:
  Solution(const detail::DiscreteModel<dim>& problem, const detail::State<dim>& state)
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
    const SymTensor<dim> strain =
        medium == Medium::rock
            ? detail::rock_point(mesh(), cell).strain(u)
            : detail::layer_strain(mesh(), cell, problem_.materials.fractures[cell], u);
    return detail::effective_stress(properties(medium, cell), strain, mesh().frame);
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
  /// Effective: it acts besides the fluid's pressure and the layer's stress.
  double contact_pressure(Index cell) const { return state_.deformation.contact_pressure[cell]; }
  bool is_closed(Index cell) const { return state_.deformation.closed[cell] > 0.5; }

  ContactState contact_state(Index cell) const {
    if (!is_closed(cell))
      return ContactState::open;
    return state_.deformation.sliding[cell] > 0.5 ? ContactState::slip : ContactState::stick;
  }

  /// Of friction. While the cell slides, it points the way that slip() grows.
  Vec<3> shear_traction(Index cell) const {
    return mesh().frame.to_world(state_.shear_traction[cell]);
  }

  /// The shear traction over the contact pressure; 0 without contact.
  double slip_tendency(Index cell) const {
    return contact_pressure(cell) > 0 ? shear_traction(cell).norm() / contact_pressure(cell) : 0;
  }

  Vec<3> normal(Index cell) const { return mesh().frame.to_world(mesh().fractures[cell].normal); }

  double conductivity(Index cell) const {
    return problem_.materials.hydraulics(cell, aperture(cell)).conductivity;
  }

  /// The tangential motion of the wall that normal() points to, relative to the other.
  Vec<3> slip(Index cell) const {
    const auto& fracture = mesh().fractures[cell];
    const Vec<dim> jump = detail::wall_jump<dim>(fracture, state_.displacement);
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
  const detail::CellProperties<dim>& properties(Medium medium, Index cell) const {
    if (medium == Medium::rock)
      return problem_.materials.rock[cell];
    return problem_.materials.fractures[cell];
  }

  Vec<dim> rock_velocity(Index c) const {
    const auto& cell = mesh().rock[c];
    detail::SideValues<dim + 1> heads{};
    for (int i = 0; i <= dim; ++i)
      heads[i] = cell.fractures[i] == no_index
                     ? state_.traces[cell.traces[i]]
                     : state_.wall_heads[cell.fractures[i]][mesh().wall_of(cell, i)];
    return -(problem_.materials.rock[c].conductivity *
             detail::head_gradient(mesh().shape(cell), heads));
  }

  Vec<dim> fracture_velocity(Index c) const {
    const auto& cell = mesh().fractures[c];
    detail::SideValues<dim> heads{};
    for (int k = 0; k < dim; ++k)
      heads[k] = state_.traces[mesh().edges[cell.edges[k]].trace];
    return -conductivity(c) * detail::head_gradient(mesh().shape(cell), heads);
  }

  const detail::DiscreteModel<dim>& problem_;
  const detail::State<dim>& state_;
};

} // namespace fissura
