#pragma once

#include <fissura/base/step_means.h>
#include <fissura/discretization/cell_fields.h>
#include <fissura/discretization/cell_properties.h>
#include <fissura/discretization/initial_stress.h>
#include <fissura/discretization/joint_laws.h>
#include <fissura/mesh/point_location.h>
#include <fissura/model/model.h>

#include <vector>

namespace fissura {

/// How a fracture cell conducts at some aperture.
struct FractureHydraulics {
  double width;
  double conductivity;
  double normal_conductivity;

  double transmissivity() const { return width * conductivity; }

  /// The head that a unit flow loses between the middle of a cell and one wall [s/m²].
  double wall_resistance(double area) const { return width / (2 * normal_conductivity * area); }
};

/// The model's materials on each local cell, ghosts included. It refers to the mesh and the model.
/// Its functions are defined in cell_materials.templates.h.
template <int dim>
class CellMaterials {
public:
  /// What may differ from one time to the next; the same on all ranks.
  struct Variation {
    bool stiffness = false;
    bool loads = false;
    bool flow = false;
    bool storage = false; ///< S, α or δ; each is in one of the groups above too.
  };

  /// Collective. Evaluates at t = 0. Throws InputError for a missing or unphysical value.
  CellMaterials(const Mesh<dim>& mesh, const Model& model);

  /// Collective. The same again, for a model that has changed. References that are initial heads
  /// stay.
  void reload(double time);

  /// Collective. Evaluates again what depends on time. If that is later than the last, rates are
  /// their means since then.
  void set_time(double time, const detail::StepLead& lead = {});

  /// Collective. Makes the present step one without a lead.
  void drop_lead();

  /// Takes these piezometric heads as the reference where a material asks for the initial ones.
  void adopt_initial_heads(const std::vector<double>& rock_heads,
                           const std::vector<double>& fracture_heads);

  /// Collective. By rock cell, or empty: the entry of Model::rock that fills it, `own_material`,
  /// or no_index. The fractures in a fill become layers of it.
  void fill(const std::vector<Index>& entries);
  static constexpr Index own_material = -2;
  bool is_fill(Medium medium, Index cell) const {
    return (medium == Medium::rock ? rock_kind_ : fracture_kind_)[cell] >=
           n_first_kinds_[static_cast<int>(medium)];
  }
  /// Collective. See CellProperties::lowest_head.
  void set_water_table(bool is_on);
  bool has_water_table() const { return has_water_table_; }

  double time() const { return time_; }
  /// Of the step that ends at time(); the same if there is none.
  double step_start() const { return step_start_; }

  const detail::StepLead& lead() const { return lead_; }

  const CellProperties<dim>& of(Medium medium, Index cell) const {
    if (medium == Medium::rock)
      return rock[cell];
    return fractures[cell];
  }

  /// The fluid per volume that a cell holds at this piezometric head and volume strain, less what
  /// it held at them before the last set_time().
  double gained_storage(Medium medium, Index cell, double head, double strain) const {
    const double gain = old_stored_fluid.rock.empty() ? 0
                                                      : influence.stored_fluid.of(medium, cell) -
                                                            old_stored_fluid.of(medium, cell);
    if (!variation_.storage || storativity_gains_.rock.empty())
      return gain;
    return gain + storativity_gains_.of(medium, cell) * (head - of(medium, cell).elevation) +
           biot_gains_.of(medium, cell) * strain;
  }

  /// C : (free strain · I) of the Influence, in the user's coordinates. It is taken off the stress.
  SymTensor<3> relieved_stress(Medium medium, Index cell) const {
    const CellProperties<dim>& p = of(medium, cell);
    if (influence.free_strain.rock.empty() || p.is_excavated)
      return {};
    const SymTensor<3> strain =
        influence.free_strain.of(medium, cell) * dealii::unit_symmetric_tensor<3>();
    return p.anisotropy ? p.anisotropy->in_world * strain : (3 * p.lambda + 2 * p.mu) * strain;
  }

  /// Collective. A further key of the materials, at the present time. Throws InputError.
  CellValues values_of(const Key& key) const { return values_of(key, key); }
  /// The same, where the fractures have a default of their own.
  CellValues values_of(const Key& in_rock, const Key& in_fractures) const {
    return values_of(in_rock, in_fractures, time_);
  }
  /// The same at another time.
  CellValues values_of(const Key& in_rock, const Key& in_fractures, double time) const;

  // These throw InputError if a law returns nonsense.
  SymTensor<dim> rock_conductivity(Index cell, const Deformation& deformation) const;
  FractureHydraulics hydraulics(Index cell, double aperture, double volume_strain) const;
  FractureHydraulics hydraulics(Index cell, const Deformation& deformation) const {
    return hydraulics(cell, deformation.aperture[cell], deformation.fracture_volume_strain[cell]);
  }

  detail::InitialStress initial_stress(Medium medium, Index cell) const {
    if (medium == Medium::rock)
      return {model_, rock_material(cell)};
    return {model_, fracture_material(cell), fractures[cell],
            mesh_.frame.to_world(mesh_.fractures[cell].normal)};
  }

  const RockMaterial& rock_material(Index cell) const { return rock_kinds_[rock_kind_[cell]]; }
  const FractureMaterial& fracture_material(Index cell) const {
    return fracture_kinds_[fracture_kind_[cell]];
  }

  bool has_contact(Index cell) const {
    return fracture_material(cell).contact.value_or(true) && !fractures[cell].is_excavated;
  }

  detail::JointLaws joint_laws(Index cell) const {
    return {*fractures[cell].friction_law, fractures[cell].joint_law.get(),
            mesh_.site(mesh_.fractures[cell], time_), time_ - step_start_,
            model_.strength_reduction};
  }

  /// Of any fracture, on any rank.
  bool has_joint_laws() const { return has_joint_laws_; }

  /// The longest of any interface law, on any rank.
  int history_length() const { return history_length_; }

  const Variation& variation() const { return variation_; }

  /// Whether any fracture, on any rank, conducts differently as its aperture changes.
  bool flow_depends_on_aperture() const { return flow_depends_on_aperture_; }

  /// Whether any rock, on any rank, conducts differently as it deforms.
  bool rock_flow_depends_on_strain() const { return rock_flow_depends_on_strain_; }

  /// The factor by which the influence's viscosity enters rock_conductivity().
  double rock_fluidity(Index cell) const {
    return fluidity(Medium::rock, cell, rock_material(cell).conductivity.is_set());
  }

  std::vector<RockProperties<dim>> rock;
  std::vector<FractureProperties<dim>> fractures;
  Influence influence;
  CellValues old_stored_fluid; ///< That of the influence at the start of the step, or empty.

private:
  SymTensor<dim> plain_conductivity(Index cell, const Deformation& deformation) const;
  /// What the influence's viscosity multiplies a conductivity by, which `is_given` as such or not.
  double fluidity(Medium medium, Index cell, bool is_given) const {
    return influence.viscosity.rock.empty()
               ? 1
               : (is_given ? influence.initial_viscosity.of(medium, cell)
                           : model_.fluid.viscosity) /
                     influence.viscosity.of(medium, cell);
  }
  void evaluate(const Variation& groups);
  /// Of the rock, and times the width of fractures.
  CellValues coefficients(double CellProperties<dim>::*member) const;
  double conductivity_by(const PermeabilityLaw& law, const PoreSpace& pores,
                         const Site& site) const;

  const Mesh<dim>& mesh_;
  const Model& model_;
  /// A *kind* is what a set of overlapping entries amounts to.
  std::vector<RockMaterial> rock_kinds_;
  std::vector<FractureMaterial> fracture_kinds_;
  std::vector<Index> rock_kind_, fracture_kind_;
  std::array<Index, 2> n_first_kinds_{}; ///< By medium. Those of fills follow them.
  /// By medium and filled cell: the kind and the reference head that it had.
  std::array<std::map<Index, std::pair<Index, double>>, 2> displaced_;
  std::map<std::array<Index, 3>, Index> fill_kinds_; ///< By medium, first kind, and what fills it.
  bool has_water_table_ = false;
  Variation variation_;
  CellValues storativity_gains_, biot_gains_; ///< Over the last set_time().
  bool flow_depends_on_aperture_ = false, rock_flow_depends_on_strain_ = false;
  bool has_joint_laws_ = false;
  int history_length_ = 0;
  double time_ = 0, step_start_ = 0;
  detail::StepLead lead_;
};

extern template class CellMaterials<2>;
extern template class CellMaterials<3>;

} // namespace fissura
