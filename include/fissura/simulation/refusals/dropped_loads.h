#pragma once

#include <fissura/discretization/mechanics/loads.h>
#include <fissura/simulation/refusals/layouts.h>

namespace fissura::detail {

/// Collective. Throws InputError for a load that a support takes before it reaches the rock, at any
/// of these times. A later support is meant to, and so is one beside standing water in one entry.
template <int dim>
void refuse_dropped_loads(const DiscreteModel<dim>& problem, const std::vector<double>& all_times) {
  const Mesh<dim>& mesh = problem.mesh;
  const Model& model = problem.model;
  if (!model.has_mechanics())
    return;
  const std::vector<Index> cells = cells_behind_faces(mesh);
  const auto check_face = [&](Index f, const BoundaryAssignment::Conditions& on,
                              const std::vector<double>& times) {
    const Index hold = on.displacement.entry;
    const Vec<dim> centre = centroid(mesh.corners(mesh.boundary[f].nodes));
    const Vec<3> normal = mesh.frame.to_world(mesh.boundary[f].normal);
    // A load that only restates the initial stress is there already.
    if (on.load.entry >= hold && is_opposed(mesh, model, f, on, times) &&
        is_opposed(mesh, model, f, on, times,
                   mesh.frame.to_world(Vec<dim>(initial_stress_on_rim(problem, cells[f], centre) *
                                                mesh.boundary[f].normal))))
      throw InputError(
          concat(name_of_boundary(model, on.load.entry), ": its ",
                 model.boundaries[on.load.entry].stress.is_set() ? "stress" : "traction",
                 " cannot act, as the displacement of ",
                 on.load.entry == hold ? "the same entry" : name_of_boundary(model, hold),
                 " holds the face at ", to_text(mesh.frame.point(centre)),
                 " against it. Leave such faces out of the 'regions' of one of them, or remove the "
                 "load."));
    if (on.water.entry <= hold ||
        held_part(model.boundaries[hold], normal, mesh.frame, normal).norm() <= 0.01)
      return;
    const Field& level = model.boundaries[on.water.entry].water_level;
    bool is_wet = false;
    sample_in_time(level, mesh.site_at(centre, on.water.tag, 0), times,
                   [&](const Site& site) { is_wet |= level.scalar(site) > model.elevation(site); });
    if (is_wet)
      throw InputError(
          concat(name_of_boundary(model, on.water.entry),
                 ": the weight of its water_level cannot act, as ", name_of_boundary(model, hold),
                 " holds the face at ", to_text(mesh.frame.point(centre)),
                 ". Leave such faces out of that entry's 'regions'. For the head alone, give "
                 "piezometric_head, or repeat the support in this entry."));
  };
  for_each_layout(problem, all_times, [&](const BoundaryAssignment& assigned, const auto& in_span) {
    const std::vector<double> times = some_of(in_span, 200);
    collectively(mesh.comm, [&] {
      for (Index f = 0; f < count(mesh.boundary); ++f)
        if (assigned.faces[f].displacement && cells[f] != no_index)
          check_face(f, assigned.faces[f], times);
    });
  });
}

} // namespace fissura::detail
