#pragma once

#include <fissura/model/transport_keys.h>
#include <fissura/simulation/transport_equation.h>

namespace fissura::detail {

/// The temperature of rock and fluid. It expands the solid, drives fluid out of the pores, and sets
/// the viscosity.
template <int dim>
class Heat : public TransportEquation<dim> {
public:
  /// Collective. Throws InputError for a missing or unphysical value.
  Heat(const DiscreteModel<dim>& problem, const SolverOptions& options, Reporter& reporter,
       Stepped<FlowState>& flow)
      : TransportEquation<dim>(problem,
                               {&Model::initial_temperature, &BoundaryCondition::temperature,
                                &BoundaryCondition::heat_outflow,
                                &BoundaryAssignment::Conditions::heat, &Well::temperature,
                                zero_celsius, &Model::starts_from_steady_temperature, 0},
                               options, reporter, flow),
        initial_(this->transport().initial_values()),
        resolution_(1e-4 * options.coupling.tolerance) {
    this->materials();
  }

  double head_per_value() const override {
    constexpr double typical = 20; // m/K: the thermal stress of a rock over ρg
    const Model& model = this->problem().model;
    return expands(model) || (model.has_flow() && model.fluid.viscosity_law.is_set()) ? typical : 0;
  }

  void influence(const CellValues& temperatures, Influence& influence) override {
    const DiscreteModel<dim>& problem = this->problem();
    const Model& model = problem.model;
    this->materials();
    if (model.has_flow() && model.fluid.viscosity_law.is_set()) {
      if (initial_viscosity_.rock.empty())
        initial_viscosity_ = viscosities(initial_);
      influence.viscosity = viscosities(temperatures);
      influence.initial_viscosity = initial_viscosity_;
    }
    if (!expands(model))
      return;
    for (CellValues* values : {&influence.free_strain, &influence.stored_fluid})
      if (values->rock.empty())
        *values = this->zeros();
    this->for_each_cell([&](Medium medium, Index c, auto part) {
      const double rise = temperatures.of(medium, c) - initial_.of(medium, c);
      const double solid = expansion_.of(medium, c), porosity = porosity_.of(medium, c);
      // Without mechanics the skeleton keeps its volume, and only the fluid expands.
      const double grains =
          model.has_mechanics() ? 3 * solid * (problem.materials.of(medium, c).biot - porosity) : 0;
      (influence.free_strain.*part)[c] += solid * rise;
      (influence.stored_fluid.*part)[c] -=
          (grains + porosity * model.fluid.thermal_expansion) * rise;
    });
  }

  void on_new_model() override {
    TransportEquation<dim>::on_new_model();
    initial_viscosity_ = viscosity_ = {};
  }

private:
  const char* name() const override { return "temperature"; }

  void on_new_initial_values() override {
    initial_ = this->transport().initial_values();
    initial_viscosity_ = {};
  }

  static bool expands(const Model& model) {
    const auto has_key = [](const Material& m) {
      return m.values.count(transport_keys::thermal_expansion.name) != 0;
    };
    return (model.has_flow() && model.fluid.thermal_expansion != 0) ||
           (model.has_mechanics() &&
            (std::any_of(model.rock.begin(), model.rock.end(), has_key) ||
             std::any_of(model.fractures.begin(), model.fractures.end(), has_key)));
  }

  TransportCoefficients read_materials() override {
    namespace keys = transport_keys;
    const Model& model = this->problem().model;
    TransportCoefficients given;
    given.carrier = model.fluid.density * model.fluid.heat_capacity;
    given.content = this->values_of(keys::heat_capacity, given.carrier);
    given.conductivity =
        this->values_of(keys::thermal_conductivity, model.fluid.thermal_conductivity);
    given.source = this->values_of(keys::heat_source, 0);
    if (expands(model)) {
      Key porosity = keys::porosity;
      if (!model.has_flow() || model.fluid.thermal_expansion == 0)
        porosity.fallback = 0;
      expansion_ = this->values_of(keys::thermal_expansion, 0);
      porosity_ = this->values_of(porosity, 1);
    }
    return given;
  }

  /// Most of the rock all but keeps its temperature, and so its last viscosity.
  const CellValues& viscosities(const CellValues& temperatures) {
    const Field& law = this->problem().model.fluid.viscosity_law;
    if (viscosity_.rock.empty() || law.depends_on_time())
      viscosity_ = viscosity_temperatures_ = this->zeros();
    this->for_each_cell([&](Medium medium, Index c, auto part) {
      const double temperature = (temperatures.*part)[c];
      double &viscosity = (viscosity_.*part)[c], &last = (viscosity_temperatures_.*part)[c];
      if (viscosity > 0 && std::abs(temperature - last) <= resolution_ * last)
        return;
      const Mesh<dim>& mesh = this->problem().mesh;
      Site site = medium == Medium::rock ? mesh.site(mesh.rock[c]) : mesh.site(mesh.fractures[c]);
      site.temperature = &temperature;
      if (viscosity = law.scalar(site); !(viscosity > 0))
        law.fail(site, concat("is ", viscosity, " for T = ", temperature, " K"),
                 "A viscosity must be positive.");
      last = temperature;
    });
    return viscosity_;
  }

  CellValues initial_, initial_viscosity_, expansion_, porosity_;
  double
      resolution_; ///< The share of a temperature by which it may change before its viscosity does.
  CellValues viscosity_, viscosity_temperatures_; ///< As last evaluated.
};

} // namespace fissura::detail
