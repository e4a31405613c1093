#pragma once

#include <fissura/discretization/yield_surface.h>
#include <fissura/model/materials.h>

#include <memory>

namespace fissura {

/// The stiffness of a cell that is not isotropic.
template <int dim>
struct Anisotropy {
  ElasticTensor<3> in_world;
  ElasticTensor<dim> in_mesh;
};

inline RockState rock_state(const SymTensor<3>& effective_stress, double volume_strain) {
  return {dealii::trace(effective_stress) / 3,
          std::sqrt(1.5) * dealii::deviator(effective_stress).norm(), volume_strain};
}

/// Material values at the centre of one cell.
template <int dim>
struct CellProperties {
  double lambda = 0, mu = 0;                   ///< Lamé's parameters [Pa]; see Stiffness.
  std::unique_ptr<Anisotropy<dim>> anisotropy; ///< Mostly null.
  double biot = 0;
  double storativity = 0;
  double source = 0;
  double elevation = 0;
  double reference_head = 0;   ///< Piezometric.
  SymTensor<3> initial_stress; ///< In the user's coordinates.
  Vec<dim> body_force;
  std::unique_ptr<PermeabilityLaw> permeability_law; ///< Null if the conductivity is fixed.
  bool is_excavated = false; ///< Then it has no stiffness, load or fluid, whatever the above say.
  double specific_yield = 0;
  /// With a water table: the piezometric head at which air enters the centre. The flow's heads go
  /// on below it, but only tell how dry the cell is.
  double lowest_head = -HUGE_VAL;

  /// The one that acts on the solid.
  double true_head(double head) const { return std::max(head, lowest_head); }
  bool is_wet(double head) const { return head >= lowest_head - 1e-9; }

  /// Cε in the mesh's axes.
  SymTensor<dim> stress_in_mesh(const SymTensor<dim>& strain) const {
    if (anisotropy)
      return anisotropy->in_mesh * strain;
    return 2 * mu * strain + lambda * dealii::trace(strain) * dealii::unit_symmetric_tensor<dim>();
  }

  /// The same in the user's coordinates. In 2D it includes the stress across the plane.
  SymTensor<3> stress_in_world(const SymTensor<dim>& strain, const Frame& frame) const {
    if (anisotropy)
      return anisotropy->in_world * frame.to_world(strain);
    return 2 * mu * frame.to_world(strain) +
           lambda * dealii::trace(strain) * dealii::unit_symmetric_tensor<3>();
  }

  /// σ0 + Cε
  SymTensor<3> effective_stress(const SymTensor<dim>& strain, const Frame& frame) const {
    return is_excavated ? SymTensor<3>()
                        : SymTensor<3>(initial_stress + stress_in_world(strain, frame));
  }
};

template <int dim>
struct RockProperties : CellProperties<dim> {
  SymTensor<dim> conductivity;            ///< The identity if it follows a law or the RockState.
  std::unique_ptr<RockStrength> strength; ///< Null if it is elastic.
};

template <int dim>
struct FractureProperties : CellProperties<dim> {
  double width = 0;
  double min_aperture = 0;
  double conductivity = 0;        ///< Unless it follows a law.
  double normal_conductivity = 0; ///< 0 if it equals the conductivity.
  bool is_bare = false;           ///< Then λ and μ are 0.
  std::unique_ptr<InterfaceLaw> friction_law;
  std::unique_ptr<JointLaw> joint_law; ///< Null for rigid contact.

  bool is_intact = false; ///< At the start; Breakage has what has become of it.
  double toughness = 0, tensile_strength = 0;

  /// Of the flow. It is above 0, which keeps the matrix regular where walls touch or are one.
  double least_aperture() const {
    return is_intact ? (conductivity > 0 ? 1e-12 : 1e-4) * width
                     : std::max(min_aperture, 1e-6 * width);
  }
};

} // namespace fissura
