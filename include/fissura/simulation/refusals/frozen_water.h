#pragma once

#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/simulation/refusals/layouts.h>

namespace fissura::detail {

/// Collective. Throws InputError for a given temperature at which water is ice, at any of these
/// times. If all lie far below that, they are taken as differences, which is all that counts
/// unless the viscosity follows them.
template <int dim>
void refuse_frozen_water(const DiscreteModel<dim>& problem, const std::vector<double>& all_times) {
  constexpr double warmest_difference = 200, liquid_nitrogen = 77; // K
  const Mesh<dim>& mesh = problem.mesh;
  const Model& model = problem.model;
  if (!model.initial_temperature.is_set())
    return;
  struct {
    double value = HUGE_VAL;
    const Field* field = nullptr;
    Site site;
  } coldest;
  double warmest = -HUGE_VAL;
  const auto look_at = [&](const Field& field, const Site& place,
                           const std::vector<double>& times) {
    if (!field.is_set())
      return;
    sample_in_time(field, place, field.depends_on_place() ? some_of(times, 16) : times,
                   [&](const Site& site) {
                     const double value = field.scalar(site);
                     warmest = std::max(warmest, value);
                     if (value < coldest.value)
                       coldest = {value, &field, site};
                   });
  };
  collectively(mesh.comm, [&] {
    for (Index c = 0; c < count(mesh.rock) && !model.starts_from_steady_temperature; ++c)
      look_at(model.initial_temperature, mesh.site(mesh.rock[c]), {0});
    for (const Well& well : model.wells) {
      const Site top = mesh.site_at(path_of<dim>(well, mesh.frame)[0], {}, 0);
      // A log may hold 0 for the times at which nothing is pumped.
      std::vector<double> times;
      sample_in_time(well.temperature, top, all_times, [&](const Site& site) {
        if (!well.temperature.depends_on_time() ||
            (includes(well.during, site.time) &&
             (!well.rate.is_set() || well.rate.scalar(site) > 0)))
          times.push_back(site.time);
      });
      look_at(well.temperature, top, times);
    }
  });
  for_each_layout(problem, all_times, [&](const BoundaryAssignment& assigned, const auto& times) {
    std::vector<char> is_done(model.boundaries.size());
    const auto look_at_all = [&](const auto& entities, const auto& conditions) {
      for (Index i = 0; i < count(entities); ++i)
        if (const auto& source = conditions[i].heat; source && is_done[source.entry] == 0) {
          const Field& given = model.boundaries[source.entry].temperature;
          look_at(given, mesh.site_at(centroid(mesh.corners(entities[i].nodes)), source.tag, 0),
                  times);
          is_done[source.entry] = given.depends_on_place() ? 0 : 1;
        }
    };
    collectively(mesh.comm, [&] {
      look_at_all(mesh.boundary, assigned.faces);
      look_at_all(mesh.edges, assigned.edges);
    });
  });
  if (max_over_ranks(warmest, mesh.comm) < warmest_difference &&
      !model.fluid.viscosity_law.is_set())
    return;
  collectively(mesh.comm, [&] {
    if (coldest.value < (model.has_flow() ? zero_celsius - 0.2 : liquid_nitrogen))
      coldest.field->fail(
          coldest.site,
          concat("is ", coldest.value, " K, or ", coldest.value - zero_celsius, " degC,"),
          coldest.value > warmest_difference
              ? "Water freezes there, which is not modelled. Keep it at 0 degC or above."
              : "Water freezes there, which is not modelled. Bare temperatures and "
                "formulas are in kelvin: write the unit, as in '40 degC', or add 273.15.");
  });
}

} // namespace fissura::detail
