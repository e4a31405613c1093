#pragma once

#include <fissura/model/transport_keys.h>
#include <fissura/simulation/transport_equation.h>

namespace fissura::detail {

/// The concentration of a solute, which acts on nothing.
template <int dim>
class Tracer : public TransportEquation<dim> {
public:
  /// Collective. Throws InputError for a missing or unphysical value.
  Tracer(const DiscreteModel<dim>& problem, const SolverOptions& options, Reporter& reporter,
         Stepped<FlowState>& flow)
      : TransportEquation<dim>(problem,
                               {&Model::initial_concentration, &BoundaryCondition::concentration,
                                nullptr, &BoundaryAssignment::Conditions::tracer,
                                &Well::concentration, 0, &Model::starts_from_steady_concentration,
                                1},
                               options, reporter, flow) {
    this->materials();
  }

  /// A capacity that changes by itself has no lead.
  bool allows_lead() const override {
    return TransportEquation<dim>::allows_lead() && !this->materials_vary();
  }

private:
  const char* name() const override { return "concentration"; }

  /// φ R
  CellValues capacity(double time) const {
    const CellValues porosity = this->values_of(transport_keys::porosity, 1, time);
    CellValues values = this->values_of(transport_keys::retardation, 1, time);
    this->for_each_cell(
        [&](Medium medium, Index c, auto part) { (values.*part)[c] *= porosity.of(medium, c); });
    return values;
  }

  std::optional<CellValues> old_capacity() override {
    return capacity(this->problem().materials.step_start());
  }

  TransportCoefficients read_materials() override {
    namespace keys = transport_keys;
    const Fluid& fluid = this->problem().model.fluid;
    const CellValues porosity = this->values_of(keys::porosity, 1);
    TransportCoefficients given;
    given.decay = fluid.half_life ? std::log(2.0) / *fluid.half_life : 0;
    given.content = capacity(this->problem().time());
    given.conductivity = this->values_of(keys::tortuosity, 1);
    given.source = this->zeros();
    given.dispersivity = this->values_of(keys::dispersivity, 0);
    given.transverse_dispersivity = this->problem().materials.values_of(keys::transverse_share);
    this->for_each_cell([&](Medium medium, Index c, auto part) {
      (given.conductivity.*part)[c] *= porosity.of(medium, c) * fluid.diffusivity;
      (given.transverse_dispersivity.*part)[c] *= given.dispersivity.of(medium, c);
    });
    return given;
  }
};

} // namespace fissura::detail
