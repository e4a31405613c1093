#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/opposed_loads.h>

namespace fissura::detail {

/// Collective. Throws InputError for a placed entry that selects no cell which is ever excavated.
template <int dim>
void refuse_idle_backfill(const DiscreteModel<dim>& problem, const std::vector<double>& step_ends) {
  const Mesh<dim>& mesh = problem.mesh;
  for (const RockMaterial& fill : problem.model.rock) {
    if (!fill.placed.is_set())
      continue;
    bool has_room = false;
    collectively(mesh.comm, [&] {
      const Selector filled(fill, mesh.regions, {dim});
      for (const RockMaterial& entry : problem.model.rock) {
        if (!entry.excavated.is_set() || mesh.rock.empty())
          continue;
        const Selector dug(entry, mesh.regions, {dim});
        std::vector<double> times = telling_times(entry.excavated, mesh.site(mesh.rock[0]));
        for (const double time : some_of(step_ends, 16))
          times.push_back(time);
        for (const auto& cell : mesh.rock)
          if (const Site site = mesh.site(cell);
              !has_room && filled.selects(cell.tag, site) && dug.selects(cell.tag, site))
            sample_in_time(entry.excavated, site, times, [&](const Site& then) {
              has_room |= entry.excavated.scalar(then) != 0;
            });
      }
    });
    if (!any_rank(has_room, mesh.comm))
      throw InputError(
          concat(fill.origin.empty() ? "A material" : fill.origin,
                 " is placed where nothing is excavated. Check its 'regions' and 'where'."));
  }
}

} // namespace fissura::detail
