#pragma once

#include <fissura/mesh/selection.h>

#include <functional>
#include <optional>

namespace fissura {

/// What rock and fractures have in common. Where entries overlap, the later one wins for the fields
/// it sets; setting one of two alternatives, such as `permeability`, clears the other.
struct Material : Selection {
  Field young_modulus;           ///< Pa
  Field poisson_ratio;           ///< Default in fractures: 0.
  Field biot_coefficient;        ///< Default: 1.
  Field storativity;             ///< 1/m. Default: 0.
  Field conductivity;            ///< m/s; in rock it may be a tensor.
  Field permeability;            ///< m², in place of the conductivity.
  Field initial_stress;          ///< Pa, tension positive. Default: 0.
  Field body_force;              ///< N/m³. Default: 0.
  Field source;                  ///< Fluid volume per volume and second. Default: 0.
  Field reference_pressure_head; ///< m: the head that causes no stress. Default: 0.
  /// Takes the head at t = 0 as the reference, so that `initial_stress` is the total stress.
  std::optional<bool> reference_is_initial_head;
};

struct RockMaterial : Material {};

/// The width through which a fracture carries flow.
enum class FlowWidth { deformed, initial };

/// A fracture's conductivity [m/s] as a function of its aperture [m].
using ConductivityLaw = std::function<double(double aperture, const Site& site)>;

/// Without a conductivity, a permeability or a law of its own, a fracture follows the cubic law.
struct FractureMaterial : Material {
  Field width;               ///< δ [m]
  Field min_aperture;        ///< δ_min [m]. Default: δ / 1000.
  Field joint_stiffness;     ///< κ [Pa/m], in place of Young's modulus κδ.
  Field roughness;           ///< η of the cubic law. Default: 1.
  Field normal_conductivity; ///< m/s. Default: the conductivity along the fracture.
  ConductivityLaw conductivity_law;
  std::optional<FlowWidth> flow_width; ///< Default: deformed.
  std::optional<bool> contact;         ///< Default: true. Without it, walls may overlap.
};

/// Copies what `later` sets over `material`.
void override_with(RockMaterial& material, const RockMaterial& later);
void override_with(FractureMaterial& material, const FractureMaterial& later);

} // namespace fissura
