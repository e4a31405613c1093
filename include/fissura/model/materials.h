#pragma once

#include <fissura/mesh/selection.h>
#include <fissura/model/elastic_law.h>
#include <fissura/model/friction_law.h>
#include <fissura/model/joint_law.h>
#include <fissura/model/permeability_law.h>
#include <fissura/model/rock_strength.h>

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

  LawChoice<ElasticLaw> elastic_law{};           ///< In place of the modulus and the ratio.
  LawChoice<PermeabilityLaw> permeability_law{}; ///< In place of the conductivity.
  KeyValues values{};                            ///< Of further keys; see register_material_key().

  // These two act where the model has a water table. Default: 0.
  Field specific_yield{}; ///< The water that a falling table frees, per volume.
  Field air_entry{};      ///< Pa: the suction that it holds.

  bool conducts_by_rock_state() const {
    return conductivity.depends_on_rock_state() || permeability.depends_on_rock_state();
  }
};

/// What differs along the axis of transversely isotropic rock; see TransverseIsotropy. The
/// material's own modulus and ratio hold within the plane, and are the defaults here.
struct AxialElasticity {
  Field axis;
  Field young_modulus, poisson_ratio;
  Field shear_modulus; ///< Default: Saint-Venant's estimate, 1/G = 1/E + (1 + 2ν′)/E′.

  bool is_set() const {
    return axis.is_set() || young_modulus.is_set() || poisson_ratio.is_set() ||
           shear_modulus.is_set();
  }
};

struct RockMaterial : Material {
  AxialElasticity anisotropy{};
  /// A condition at the centres of cells. Once it holds, they and their fractures carry no stress,
  /// and drain at zero pressure. An entry that selects cells overrules earlier ones there; one that
  /// does not adds to them. Where it ceases to hold, the material is back, free of stress.
  Field excavated{};
  std::string name{}; ///< Of its excavation, in the fluid balance.
  Field density{};    ///< kg/m³, saturated. With Gravity::up it gives the weight.
  /// A condition. Where it holds in excavated cells, this entry's material fills them, free of
  /// stress. Until then, and in other cells, its values do not count.
  Field placed{};
  /// Either makes the rock plastic.
  std::optional<MohrCoulomb> mohr_coulomb{};
  std::optional<HoekBrown> hoek_brown{};
};

/// The width through which a fracture carries flow.
enum class FlowWidth { deformed, initial };

/// A fracture's conductivity [m/s] as a function of its aperture [m].
using ConductivityLaw = std::function<double(double aperture, const Site& site)>;

/// Coulomb friction between walls in contact: |shear traction| ≤ cohesion + coefficient · pressure.
/// In the laws, `pressure` is the contact pressure [Pa], and `slip` the length of the net slip [m].
struct Friction {
  Field coefficient;    ///< Default: 0.
  Field cohesion;       ///< Pa. Default: 0.
  Field dilation_angle; ///< Degrees: slip s lifts the walls apart by s · tan(angle). Default: 0.

  /// The largest shear traction [Pa], in place of the coefficient and the cohesion.
  std::function<double(double pressure, double slip, const Site& site)> strength_law;
  /// The lift [m], in place of the angle.
  std::function<double(double slip, const Site& site)> dilation_law;

  bool is_set() const {
    return coefficient.is_set() || cohesion.is_set() || dilation_angle.is_set() || strength_law ||
           dilation_law;
  }
};

/// Walls that touch from the start, and yield to the contact pressure Λ. Barton and Bandis's law is
/// v(Λ) = Λ / (initial_stiffness + Λ / max_closure). The aperture is δ + v(Λ at t = 0) − v(Λ).
struct Closure {
  Field initial_stiffness; ///< Pa/m
  Field max_closure;       ///< m

  /// v [m], in place of both. It must rise with the pressure, and should be concave.
  std::function<double(double pressure, const Site& site)> law;

  bool is_set() const { return initial_stiffness.is_set() || max_closure.is_set() || law; }
};

/// A surface that is rock until it breaks, in opening or in shear, and a bare fracture from then
/// on.
struct Intact {
  Field toughness;        ///< K_Ic [Pa √m]. Breaking takes the energy K_Ic² / E′ per area.
  Field tensile_strength; ///< Pa

  bool is_set() const { return toughness.is_set() || tensile_strength.is_set(); }
};

/// Without a conductivity, a permeability or a law of its own, a fracture follows the cubic law.
struct FractureMaterial : Material {
  Field width;           ///< δ [m]
  Field min_aperture;    ///< δ_min [m]. Default: δ / 1000; δ if it is bare, without `closure`.
  Field joint_stiffness; ///< κ [Pa/m], in place of Young's modulus κδ.
  Field roughness;       ///< η of the cubic law. Default: 1.
  Field normal_conductivity; ///< m/s. Default: the conductivity along the fracture.
  ConductivityLaw conductivity_law;
  std::optional<FlowWidth> flow_width; ///< Default: deformed.
  std::optional<bool> contact;         ///< Default: true. Without it, walls may overlap.
  /// In place of a modulus: there is no layer, only walls, which the rock's stress presses
  /// together.
  std::optional<bool> bare;
  Friction friction;
  Closure closure;                        ///< Without a modulus, it makes the fracture bare.
  LawChoice<InterfaceLaw> friction_law{}; ///< In place of `friction`.
  LawChoice<JointLaw> joint_law{};        ///< In place of `closure`.
  /// Whether the flow along other fractures must cross its normal conductivity. Default: false.
  std::optional<bool> blocks_crossings{};
  Intact intact{};

  bool has_friction() const { return friction.is_set() || friction_law.is_set(); }
  bool has_closure() const { return closure.is_set() || joint_law.is_set(); }

  bool is_bare() const {
    return bare.value_or((has_closure() || intact.is_set()) && !young_modulus.is_set() &&
                         !joint_stiffness.is_set() && !elastic_law.is_set());
  }

  /// Whether its contact is more than frictionless and rigid between elastic layers.
  bool has_joint_laws() const { return is_bare() || has_friction() || has_closure(); }
};

namespace detail {

/// Copies what `later` sets over `material`.
void override_with(RockMaterial& material, const RockMaterial& later);
void override_with(FractureMaterial& material, const FractureMaterial& later);

/// What fills a cell that was `rock`: that again, or the `placed` entry. That has the rock's values
/// for the keys that it lacks, but not its strength or its anisotropy.
RockMaterial backfill_of(RockMaterial rock, const RockMaterial* placed);
/// What a fracture becomes within a fill.
FractureMaterial layer_of(const RockMaterial& fill, const FractureMaterial& fracture);

} // namespace detail
} // namespace fissura
