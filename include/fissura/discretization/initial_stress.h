#pragma once

#include <fissura/discretization/cell_properties.h>
#include <fissura/model/model.h>

namespace fissura::detail {

/// What one cell carries before anything has moved: σ0, and the head that goes with it. They are
/// its material's own, or else follow from the model's measured stress. It refers to its arguments.
class InitialStress {
public:
  InitialStress(const Model& model, const RockMaterial& rock)
      : model_(model), material_(rock),
        is_measured_(model.initial_stress.is_set() && !rock.initial_stress.is_set()) {}

  /// A layer takes the traction that the rock has across it, so that its walls stay. Where they
  /// touch from the start, contact takes the pressure instead, and any friction the shear.
  template <int dim>
  InitialStress(const Model& model, const FractureMaterial& layer, const FractureProperties<dim>& p,
                const Vec<3>& normal)
      : model_(model), material_(layer), normal_(normal) {
    const bool touches =
        layer.contact.value_or(true) && (layer.has_closure() || p.min_aperture == p.width);
    takes_pressure_ = !touches;
    is_measured_ = model.initial_stress.is_set() && !layer.initial_stress.is_set() && !p.is_bare &&
                   !(touches && layer.has_friction());
  }

  /// Whether σ0 is a total stress, under the head at t = 0.
  bool refers_to_initial_head() const {
    return material_.reference_is_initial_head.value_or(is_measured_ && takes_pressure_);
  }

  /// Otherwise: the piezometric head that causes no stress.
  double reference_head(const Site& site) const {
    const Field& given = material_.reference_pressure_head;
    if (is_measured_ && given.is_set())
      given.fail(site, "contradicts initial.stress, which is the total stress at t = 0,",
                 "Remove it, or give this material an initial_stress of its own.");
    return model_.elevation(site) + (given.is_set() ? given.scalar(site) : 0);
  }

  /// In the user's coordinates.
  SymTensor<3> at(const Site& site) const {
    if (!is_measured_)
      return material_.initial_stress.is_set() ? material_.initial_stress.tensor(site)
                                               : SymTensor<3>();
    const SymTensor<3> stress = model_.initial_stress.tensor(
        site, model_.gravity.up.empty() ? Point(0, 0, 1) : model_.up(site.frame));
    if (!normal_)
      return stress;
    const Vec<3>&n = *normal_, traction = stress * n;
    return dealii::symmetrize(
        dealii::outer_product(2 * traction - (takes_pressure_ ? 1 : 2) * (traction * n) * n, n));
  }

  /// The same within a cell, with what the pressure of still water differs by from the centre's.
  template <int dim>
  SymTensor<3> within_cell(const Site& site, const CellProperties<dim>& p) const {
    if (refers_to_initial_head())
      return at(site);
    const double rise = model_.has_hydrostatic_cells() ? 0 : model_.elevation(site) - p.elevation;
    return at(site) + p.biot * model_.specific_weight() *
                          (reference_head(site) - rise - p.reference_head) *
                          dealii::unit_symmetric_tensor<3>();
  }

  /// Whether σ0 may differ within the cell.
  bool may_vary() const {
    const auto varies = [](const Field& field) {
      return field.is_set() && field.depends_on_place();
    };
    const InSituStress& given = model_.initial_stress;
    return is_measured_ ? varies(given.vertical) || varies(given.max_horizontal) ||
                              varies(given.min_horizontal) || varies(given.azimuth)
                        : varies(material_.initial_stress);
  }

private:
  const Model& model_;
  const Material& material_;
  std::optional<Vec<3>> normal_; ///< Of a layer.
  bool is_measured_ = false, takes_pressure_ = true;
};

} // namespace fissura::detail
